"""Runs pytest once for each x86 instruction set that is narrower than this processor's.

Numba's code and NumPy's own loops are both narrowed, so that the results round as they do on an
older processor. The arguments are passed on to pytest.
"""

import os
import subprocess
import sys

from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__

AVX512 = [name for name in __cpu_dispatch__ if name.startswith(("AVX512", "X86_V4"))]
AVX2 = [name for name in __cpu_dispatch__ if name in ("AVX", "F16C", "FMA3", "AVX2", "X86_V3")]
# For each set: a feature of the next wider one, Numba's processor and features, and the loops
# that NumPy must do without.
NARROWER = {
    "AVX2": ("AVX512F", "haswell", "+avx,+avx2,+fma", AVX512),
    "SSE": ("AVX2", "generic", "", AVX512 + AVX2),
}

if __name__ == "__main__":
    status = 0
    for name, (wider, processor, features, disabled) in NARROWER.items():
        if not __cpu_features__.get(wider):
            print(f"{name}: this processor has nothing wider")
            continue
        print(f"{name}:", flush=True)
        narrowed = {
            "NUMBA_CPU_NAME": processor,
            "NUMBA_CPU_FEATURES": features,
            "NPY_DISABLE_CPU_FEATURES": " ".join(filter(__cpu_features__.get, disabled)),
        }
        command = [sys.executable, "-m", "pytest", *sys.argv[1:]]
        status |= subprocess.run(command, env=os.environ | narrowed, check=False).returncode
    sys.exit(status)
