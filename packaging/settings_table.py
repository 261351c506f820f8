"""Print the settings table that ends docs/command-line.md."""

from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import SETTINGS

if __name__ == "__main__":
    print("| Key | Default | Meaning |\n| --- | --- | --- |")
    for key, field in SETTINGS.items():
        print(f"| `{key}` | {Scenario().described(key)} | {field.description} |")
