# The paper's kinds of figure and one stack of layers, with few points and photons. Lengths are in mm.
version: 1
name: quick
monte_carlo: {photons: 4e5, seed: 1}

cases:
  - name: g0.9
    mua: 0.01
    mus: 10
    phase: hg:0.9
    convergence:
      - &convergence
        rho: 5
        z: -50:50:21
        lmax: 9
        ordinates: [5, 7, 9, 11]
        orders: [{lmax: 1, ordinates: 1}, {lmax: 3, ordinates: 3}, {lmax: 9, ordinates: 11}]
      - {<<: *convergence, rho: 2}
    comparison:
      rho: [5, 10, 15, 20]
      z: -50:50:21
      ring_width: 2
      printed: {lmax: 3, ordinates: 3}
      monte_carlo: {shard_photons: 2e5}
    map: {rho: 0.2:14:36, z: -12:14:66}
    cost:
      rho: 5
      z: -20:20:21
      orders: [{lmax: 1, ordinates: 1}, {lmax: 3, ordinates: 3}, {lmax: 9, ordinates: 11}]
      photons: {classic: [1e3, 4e3], reuse: [1e4, 1e5]}
    spectrum: {lmax: 9, ordinates: 11}
    radiance: {rho: [3], z: [-2, 2, 6], ring_width: 1, ring_height: 1, polar_bins: 8, azimuth_bins: 4}

  - name: g0
    mua: 0.01
    mus: 10
    phase: hg:0
    comparison:
      rho: [1, 2, 3]
      z: -5:5:21
      printed: {lmax: 3, ordinates: 3}

  - name: two-layers
    layers:
      - {mua: 0.2, mus: 6, g: 0.6, n: 1.45, thickness: 0.5}
      - {mua: 0.1, mus: 3, g: 0.5, n: 1.4}
    curves:
      - {of: reflectance, rho_edges: 0:6:13}
