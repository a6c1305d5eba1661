# Pulses and modulated light: the exact solution against Monte Carlo and diffusion theory. Lengths are in mm.
version: 1
name: time
monte_carlo: {photons: 1e6, seed: 1}

cases:
  - name: infinite
    mua: 0.01
    mus: 10
    g: 0.9
    n: 1.4
    curves:
      - of: fluence
        time_edges: 0ns:1.5ns:31
        at: {rho: [5, 10, 15], rho_width: 2, z: [0], z_width: 2}
        diffusion: true
        monte_carlo: {photons: 4e5}
      - of: fluence
        rho_edges: 2:22:11
        at: {z: [0], z_width: 2, frequency: [100MHz, 500MHz]}
        diffusion: true
        monte_carlo: {photons: 2e5}

  - name: half-space
    layers: [{mua: 0.01, mus: 10, g: 0.9, n: 1.4}]
    curves:
      - of: reflectance
        time_edges: 0ns:1.5ns:31
        at: {rho: [5, 10, 15], rho_width: 2}
        diffusion: true
      - of: reflectance
        rho_edges: 2:22:11
        at: {frequency: [100MHz, 500MHz]}
        diffusion: true

  - name: slab
    layers: [{mua: 0.01, mus: 5, g: 0.8, n: 1.4, thickness: 8}]
    curves:
      - of: transmittance
        time_edges: 0ns:0.9ns:31
        at: {rho: [2, 8], rho_width: 4}
        diffusion: true
