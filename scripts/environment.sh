# Sourced by the scripts beside it, which set $root to the checkout.

# Prints the name of a Python that is new enough. $PYTHON chooses one.
find_python() {
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "ik7 needs Python 3.11 or later. Install it, or name it in \$PYTHON." >&2
    return 2
}

# Usage: install_into FOLDER ARGUMENT… runs `pip install` there. uv is quicker, but reads none of pip's settings,
# so pip takes over where it fails.
install_into() {
    folder=$1
    shift
    if command -v uv >/dev/null; then
        uv pip install --quiet --python "$folder/bin/python" "$@" && return
        echo "uv could not install that. Trying pip." >&2
    fi
    "$folder/bin/python" -m pip --version >/dev/null 2>&1 || "$folder/bin/python" -m ensurepip --default-pip >/dev/null
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

# What an environment was made from. One that was moved or cut short, or whose needs changed, is set up again.
recipe() {
    echo "$root"
    cat "$root/pyproject.toml" "$0"
}

# Usage: ensure_environment FOLDER FUNCTION. The function installs into FOLDER, if that is not yet done.
ensure_environment() {
    if [ -x "$1/bin/python" ] && recipe | cmp -s - "$1/recipe-$2"; then
        return
    fi
    echo "Installing into $1, once." >&2
    python=$(find_python)
    rm -f "$1/recipe-$2"
    # Standard output stays clean, for --json.
    "$python" -m venv --without-pip "$1" >&2
    "$2" >&2
    recipe >"$1/recipe-$2"
}
