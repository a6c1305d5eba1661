"""Every key of MCX's input and of pmcx's dictionary is honoured, refused by name, or known to be harmless.

The lists follow `mcx_loadjson`, pmcx.cpp and pmcxcl.cpp, in MCX d97fd71 and MCX-CL fcdd6fd.
"""

#: pmcx's name: its place in MCX's input.
PLACES = {
    "nphoton": "Session.Photons",
    "seed": "Session.RNGSeed",
    "isnormalized": "Session.DoNormalize",
    "outputtype": "Session.OutputType",
    "isreflect": "Session.DoMismatch",
    "isspecular": "Session.DoSpecular",
    "issaveref": "Session.DoSaveRef",
    "bc": "Session.BCFlags",
    "minenergy": "Session.MinEnergy",
    "rootpath": "Session.RootPath",
    "tstart": "Forward.T0",
    "tend": "Forward.T1",
    "tstep": "Forward.Dt",
    "srctype": "Optode.Source.Type",
    "srcpos": "Optode.Source.Pos",
    "srcdir": "Optode.Source.Dir",
    "srcweight": "Optode.Source.Weight",
    "srcparam1": "Optode.Source.Param1",
    "srcid": "Optode.Source.ID",
    "srcnum": "Optode.Source.SrcNum",
    "omega": "Optode.Source.Frequency",
    "angleinvcdf": "Optode.Source.AngleInverseCDF",
    "shape": "Domain.Dim",
    "unitinmm": "Domain.LengthUnit",
    "steps": "Domain.Step",
    "voxelsize": "Domain.VoxelSize",
    "issrcfrom0": "Domain.OriginType",
    "prop": "Domain.Media",
    "polprop": "Domain.MieScatter",
    "invcdf": "Domain.InverseCDF",
    "volumefile": "Domain.VolumeFile",
    "mediaformat": "Domain.MediaFormat",
    "shapes": "Shapes",
}
_ONLY_IN_PMCX = "vol gscatter voidtime respin faststep detphotons"

# Output, detectors and hardware; and what acts only together with something that is refused.
_HARMLESS_IN_PMCX = """
    autopilot compileropt crop0 crop1 debuglevel detdir detpos dumpmask flog gpuid internalsrc isatomic
    isgpuinfo ismomentum isref3 isrefint issave2pt issavedet issaveexit issaveseed istrajstokes kernelfile
    lambda lang maxdetphoton maxgate maxjumpdebug maxvoidstep nblocksize nthread optlevel printnum replaydet
    savedetflag session sradius srciquv srcparam2 srcpattern workload
"""
_HARMLESS_IN_MCX = """
    Session.DebugFlag Session.Debug Session.DoAutoThread Session.DoDCS Session.DoPartialPath
    Session.DoSaveExit Session.DoSaveSeed Session.DoSaveVolume Session.ID Session.MaxDetPhoton
    Session.OutputFormat Session.SaveDataMask Domain.CacheBoxP0 Domain.CacheBoxP1 Optode.Detector
    Optode.Source.IQUV Optode.Source.Param2 Optode.Source.Pattern Optode.Source.WaveLength Help
"""
KNOWN_IN_PMCX = frozenset([*PLACES, *_ONLY_IN_PMCX.split(), *_HARMLESS_IN_PMCX.split()])
KNOWN_IN_MCX = frozenset(place.lower() for place in [*PLACES.values(), *_HARMLESS_IN_MCX.split()])

#: Refused if they are there at all.
REFUSED = {
    "polprop": "makes the light polarized, and the exact solution is scalar",
    "voxelsize": "gives the voxels sizes of their own; use LengthUnit",
    "detphotons": "replays chosen photons, which are no fair sample of the source",
}
#: Refused outside these bounds, the first of which is the default.
BOUNDED = {
    "omega": (0, 0, "modulates the source, and MCX's complex output is not read; use time gates"),
    "gscatter": (1e9, float("inf"), "changes the phase function along a path; leave it out"),
    "srcnum": (1, 0, "shares the photons among several patterns; run one source"),
    "faststep": (0, 0, "makes the steps approximate; leave it out"),
    "issaveref": (0, 1, "puts path lengths in place of the light that leaves; set it to 1"),
}
