# Sourced by the scripts beside it, which set $root to the checkout.

# Prints the name of a Python that is new enough. $PYTHON chooses one.
find_python() {
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "ik7 needs Python 3.11 or later. Install it, or name it in \$PYTHON." >&2
    return 2
}

# What an environment was made from. One that was moved or cut short, or whose needs changed, is set up again.
recipe() {
    echo "$root"
    cat "$root/pyproject.toml" "$0"
}

# Usage: ensure_environment FOLDER FUNCTION. The function installs into FOLDER, if that is not yet done.
ensure_environment() {
    if [ -x "$1/bin/python" ] && recipe | cmp -s - "$1/ik7-recipe"; then
        return
    fi
    echo "Installing into $1. This takes a minute or two, once." >&2
    python=$(find_python)
    rm -f "$1/ik7-recipe"
    # Standard output stays clean, for --json.
    "$python" -m venv "$1" >&2
    "$2" >&2
    recipe >"$1/ik7-recipe"
}
