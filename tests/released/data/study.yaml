version: 1
name: mine
monte_carlo: {photons: 2e5, seed: 5}
cases:
  - name: lobe
    mua: 0.5
    mus: 1.5
    phase: table:lobe.csv
    source: point:at=0,0,0.25:power=2
    comparison: {rho: [1], z: "-1:1:3"}
  - {name: plain, mua: 0.1, mus: 0.9, g: 0.5, spectrum: {lmax: 1, ordinates: 2}}
