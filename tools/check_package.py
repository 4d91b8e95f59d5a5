"""Install the package into a clean environment, and run the main job away from the checkout.

check_package.py          a wheel, built from a fresh sdist
check_package.py sdist    the sdist itself
check_package.py git      the last commit, through a local git URL
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def requirement(kind: str, folder: Path) -> str:
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    only_sdist = ["--sdist"] if kind == "sdist" else []
    subprocess.run(
        [sys.executable, "-m", "build", *only_sdist, "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL
    )
    return str(next(folder.glob("*.tar.gz" if only_sdist else "*.whl")))


def main(kind: str = "wheel") -> None:
    if kind not in ("wheel", "sdist", "git"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env/bin"
        install = [programs / "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
        subprocess.run([*install, requirement(kind, folder)], check=True)
        solve = [programs / "circuitwidth", "solve", "-", "--json"]
        for example, width in (("cubic.poly", 3), ("iqp.qasm", 4)):
            text = (ROOT / "examples" / example).read_bytes()
            result = json.loads(subprocess.check_output(solve, input=text, cwd=folder))
            if (result["width"], result["optimal"]) != (width, True):
                sys.exit(f"the installed package gave {result} for {example}")
    print(f"The {kind} install works.")


if __name__ == "__main__":
    main(*sys.argv[1:])
