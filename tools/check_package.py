"""Install the package into a clean environment, and run the main job away from the checkout.

check_package.py          a wheel, built from a fresh sdist
check_package.py sdist    the sdist itself
check_package.py git      the last commit, through a local git URL
check_package.py X.whl    that wheel, with no compiler on the path
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
USE_BOTH_MODULES = """
import circuitwidth as cw, networkx as nx
graph = nx.random_regular_graph(3, 40, seed=0)
result = cw.solve(graph, "wavefront", proof="proof")
assert cw.verify(graph, result, proof="proof").lower_bound_checked
"""


def requirement(kind: str, folder: Path) -> str:
    if kind.endswith(".whl"):
        return kind
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    only_sdist = ["--sdist"] if kind == "sdist" else []
    subprocess.run(
        [sys.executable, "-m", "build", *only_sdist, "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    return str(next(folder.glob("*.tar.gz" if only_sdist else "*.whl")))


def main(kind: str = "wheel") -> None:
    is_built = kind.endswith(".whl")
    if not is_built and kind not in ("wheel", "sdist", "git"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env/bin"
        if is_built:
            os.environ["PATH"] = str(programs)
        install = [programs / "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
        subprocess.run([*install, requirement(kind, folder)], check=True)
        solve = [programs / "circuitwidth", "solve", "-", "--json"]
        for example, width in (("cubic.poly", 3), ("iqp.qasm", 4)):
            text = (ROOT / "examples" / example).read_bytes()
            result = json.loads(subprocess.check_output(solve, input=text, cwd=folder))
            if (result["width"], result["optimal"]) != (width, True):
                sys.exit(f"the installed package gave {result} for {example}")
        subprocess.run([programs / "python", "-c", USE_BOTH_MODULES], check=True, cwd=folder)
    print(f"The install from {Path(kind).name if is_built else kind} works.")


if __name__ == "__main__":
    main(*sys.argv[1:])
