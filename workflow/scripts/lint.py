"""`snakemake --lint`, failing on every finding but one.

The exception: no rule names a conda environment or a container. All rules run in the one
environment that requirements.lock pins, and users need nothing but Python.
"""

import subprocess
import sys

EXCEPTION = "Specify a conda environment or container"

lint = subprocess.run([sys.executable, "-m", "snakemake", "--lint"], capture_output=True, text=True)
findings = [line for line in lint.stderr.splitlines() if line.lstrip().startswith("* ")]
if (lint.returncode and not findings) or any(EXCEPTION not in line for line in findings):
    sys.exit(lint.stderr)
print(f"snakemake --lint: nothing but the documented exception ({len(findings)} rules)")
