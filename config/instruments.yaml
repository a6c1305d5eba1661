# What instruments measure: the exact solution against Monte Carlo. Lengths are in mm.
version: 1
name: instruments
monte_carlo: {photons: 1e6, seed: 1}

cases:
  # Fibres of 0.4 mm core in a face of glass.
  - name: probe
    layers: &skin
      - {mua: 0.3, mus: 20, g: 0.8, n: 1.4, thickness: 0.1}
      - {mua: 0.05, mus: 12, g: 0.85, n: 1.4}
    n_above: 1.45
    source: fibre:0.2:0.39
    curves:
      - {of: reflectance, rho: 0:2.4:7, detector_radius: 0.2, aperture: 0.39, monte_carlo: {photons: 4e6}}

  - name: oblique
    layers: *skin
    source: pencil:along=1,0,1
    curves:
      - {of: reflectance, fx: 0:0.5:11}
      - {of: reflectance, x_edges: -4:4:17, at: {y: [1], y_width: 1}}

  - name: depth
    layers:
      - {mua: 0.1, mus: 5, g: 0.8, n: 1.4, thickness: 1}
      - {mua: 0.05, mus: 4, g: 0.8, n: 1.4}
    curves:
      - {of: mean_paths, depth_edges: 0:3:7, at: {rho: [1.5, 4]}, detector_radius: 0.5, monte_carlo: {photons: 3e6}}
      - {of: time_variance, rho_edges: 1:7:7, monte_carlo: {photons: 4e6}}

  # Scalp, skull and brain, with flow in the first and the last.
  - name: head
    layers:
      - {mua: 0.018, mus: 7.3, g: 0.9, n: 1.4, thickness: 5}
      - {mua: 0.016, mus: 9, g: 0.9, n: 1.4, thickness: 7}
      - {mua: 0.02, mus: 11, g: 0.9, n: 1.4}
    curves:
      - of: correlation
        delay: [1us, 2us, 5us, 10us, 20us, 50us, 100us, 200us, 500us]
        at: {rho: [10, 25], rho_width: 2}
        flow: [1e-6, 0, 6e-6]
        wavelength_nm: 785
