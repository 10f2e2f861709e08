import importlib
import sys

NAMES = ("peers", "pages", "jobs", "start", "release", "classroom", "scale", "entropic")
NAMES += ("validity", "accuracy", "left_out", "salt", "basin", "stations", "wells", "continuation")
NAMES += ("reduction", "sections")

if __name__ == "__main__":
    for name in sys.argv[1:] or NAMES[:2]:
        if name not in NAMES:
            sys.exit(f"There is no benchmark {name!r}. Choose from {', '.join(NAMES)}.")
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"benchmarks.{name}").main()
