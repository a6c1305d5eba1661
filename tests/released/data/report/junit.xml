<?xml version="1.0" encoding="utf-8"?>
<testsuites name="adobench report" tests="1" failures="0" errors="0">
  <testsuite name="straight.npy against the exact solution" tests="1" failures="0" errors="0">
    <testcase classname="adobench" name="tests/check/data/straight.npy">
      <system-out>No significant difference beyond the tolerance of 0.2 %. Resolution reached: 1.3 %.
Compared 2,459 of 6,783 voxels with mua 0.5/mm, mus 4/mm, hg:0.6, pencil:at=6.8,7.6,6.8; they absorb 100 % of the light.
Left out 4,324: the edge of the box may change them by more than 0.5 %.
Noise: bounded from the count of 200,000 photons.</system-out>
    </testcase>
  </testsuite>
</testsuites>
