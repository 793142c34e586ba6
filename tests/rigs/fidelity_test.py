"""The wavetable engine beside FluidSynth, on two real banks."""

import sys

import rig


class Fidelity(rig.Case):
    def test_programs_and_drum_keys_match_in_level_and_pitch(self):
        print(rig.run(rig.BIN / "fidelity-tests").stdout, file=sys.stderr)


if __name__ == "__main__":
    rig.main(rig.BIN / "fidelity-tests", rig.BANKS / "FluidR3_GM.sf2", rig.BANKS / "TimGM6mb.sf2")
