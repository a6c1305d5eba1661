version: 1
monte_carlo: {photons: 2e4}
cases:
  - name: infinite
    mua: 0.3
    mus: 2
    g: 0
    comparison: {rho: [1, 2], z: "-1:1:3", printed: {lmax: 1, ordinates: 2}}
    radiance: {rho: [3], z: [1], ring_width: 1, ring_height: 1, polar_bins: 3, azimuth_bins: 2}
    convergence: [{rho: 2, z: "-3:3:5", lmax: 1, ordinates: [1, 2], orders: [{lmax: 1, ordinates: 1}]}]
    map: {rho: "1:4:4", z: "-3:3:5"}
    cost: {rho: 2, z: "-2:2:3", orders: [{lmax: 1, ordinates: 1}], photons: {classic: [1e3], reuse: [1e3]}}
    spectrum: {lmax: 1, ordinates: 3}
  - name: half-space
    layers: [{mua: 0.1, mus: 3, g: 0, n: 1.4}]
    curves:
      - {of: reflectance, fx: "0:0.2:4", diffusion: true}
      - {of: reflectance, time_edges: "0ps:60ps:5"}
      - {of: reflectance, frequency: [100MHz, 1GHz, 2GHz]}
    diffusion_map: {mua: [0.01, 0.02], rho: [3, 5], fx: [0, 0.1]}
