#!/bin/sh
# Add the application in this folder to the current user's menu. Run it again if the folder moves.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
applications=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$applications"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/debrisgui.desktop"
    printf 'Exec="%s/debrisgui" %%F\nIcon=%s/debrisgui.png\n' "$here" "$here"
} >"$applications/debrisgui.desktop"
echo "Installed $applications/debrisgui.desktop"
