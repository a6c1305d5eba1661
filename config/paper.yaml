# The figures of Machida and Das's paper, with the exact solution beside them. Lengths are in mm.
version: 1
name: paper
monte_carlo: {estimator: reuse, seed: 1}

cases:
  - name: g0.9
    mua: 0.01
    mus: 10
    phase: hg:0.9
    convergence:
      - &convergence
        rho: 5
        z: -50:50:101
        lmax: 9
        ordinates: [5, 7, 9, 11]
        orders: [{lmax: 1, ordinates: 1}, {lmax: 3, ordinates: 3}, {lmax: 5, ordinates: 7}, {lmax: 9, ordinates: 11}]
      - {<<: *convergence, rho: 2}
    comparison:
      rho: [5, 10, 15, 20]
      z: -50:50:101
      printed: {lmax: 3, ordinates: 3}
      monte_carlo: {photons: 2.5e7}
      yardstick_photons: 1e5
    map: {rho: 0.05:14:112, z: -12:14:209}
    cost:
      rho: 5
      z: -25:25:101
      orders: [{lmax: 1, ordinates: 1}, {lmax: 3, ordinates: 3}, {lmax: 5, ordinates: 7}, {lmax: 9, ordinates: 11}]
      photons: {classic: [3e3, 1e4, 5e4], reuse: [1e5, 5e5, 2e6]}
    spectrum: {lmax: 9, ordinates: 11}

  - name: g0
    mua: 0.01
    mus: 10
    phase: hg:0
    comparison:
      rho: [1, 2, 3]
      z: -5:5:51
      printed: {lmax: 3, ordinates: 3}
      monte_carlo: {photons: 3.6e7}
      yardstick_photons: 1e5
