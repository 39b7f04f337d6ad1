"""The example studies that ship with the package."""

from pathlib import Path

STARTER = "starter"


def examples() -> dict[str, Path]:
    """Return each example's file by its name."""
    package = Path(__file__).resolve().parents[1]
    # A wheel holds them inside the package; an editable install finds them at the top of the checkout.
    folder = package / "examples" if (package / "examples").is_dir() else package.parents[1] / "workspaces"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}
