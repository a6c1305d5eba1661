# Surfaces and layers under a pencil beam: the exact solution against Monte Carlo. Lengths are in mm.
version: 1
name: layers
monte_carlo: {photons: 1e6, seed: 1}

cases:
  - name: half-space
    layers: [{mua: 0.01, mus: 10, g: 0.9, n: 1.4}]
    curves:
      - {of: reflectance, rho_edges: 0:20:41, diffusion: true}
      - {of: reflectance, fx: 0:0.3:16, diffusion: true}
    diffusion_map:
      mua: [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
      rho: 0.5:20:40
      fx: 0:0.3:31

  - name: van-de-Hulst
    layers: [{mua: 1, mus: 9, g: 0.75, thickness: 0.2}]
    curves:
      - {of: reflectance, angle_edges: 0:90:19, monte_carlo: {photons: 4e6}}
      - {of: transmittance, angle_edges: 0:90:19, monte_carlo: {photons: 4e6}}

  - name: glass-slides
    layers:
      - &slide {mua: 0, mus: 0, n: 1.5, thickness: 1}
      - {mua: 0.1, mus: 5, g: 0.8, n: 1.33, thickness: 1}
      - *slide
    curves:
      - {of: reflectance, rho_edges: 0:8:33}
      - {of: transmittance, rho_edges: 0:8:33}

  # The example of the MCML manual.
  - name: three-layers
    layers:
      - {mua: 0.1, mus: 10, g: 0.9, n: 1.37, thickness: 1}
      - {mua: 0.1, mus: 1, g: 0, n: 1.37, thickness: 1}
      - {mua: 0.2, mus: 1, g: 0.7, n: 1.37, thickness: 2}
    curves:
      - {of: reflectance, rho_edges: 0:8:33}
      - {of: absorption, z_edges: 0:4:41}

  # Round numbers of the size that skin has in red light; they are no measurement.
  - name: skin
    layers:
      - {mua: 0.1, mus: 50, g: 0.85, n: 1.5, thickness: 0.02}
      - {mua: 0.4, mus: 25, g: 0.8, n: 1.34, thickness: 0.08}
      - {mua: 0.05, mus: 15, g: 0.85, n: 1.4, thickness: 1.5}
      - {mua: 0.03, mus: 6, g: 0.75, n: 1.44}
    curves:
      - {of: reflectance, rho_edges: 0:8:33}
      - {of: reflectance, fx: 0:0.5:11}
      - {of: fluence, z_edges: 0:4:41}
