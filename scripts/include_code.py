"""A hook of MkDocs: a line `<!-- include: FILE.py -->` becomes that file's code, from the page's folder.

The mark is a comment outside any block of code, since `ruff format` rewrites what is inside one.
"""

import re
from pathlib import Path
from typing import Any

MARK = re.compile(r"^<!-- include: (\S+\.py) -->$", re.MULTILINE)


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    folder = Path(page.file.abs_src_path).parent
    return MARK.sub(lambda mark: f"```python\n{(folder / mark[1]).read_text('utf-8')}```", markdown)
