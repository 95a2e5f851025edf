"""The data of a page that `view` or `report` has written."""

import base64
import json
import re
from pathlib import Path

import numpy as np


def data_of(page):
    data = json.loads(re.search('type="application/json">(.*?)</script>', Path(page).read_text("utf-8"))[1])
    count = len(unpacked(data["poses"]["row"]))
    data |= {name: unpacked(column).reshape(count, -1) for name, column in data["poses"].items()}
    return data | {name: unpacked(column) for name, column in data["targets"].items()}


def unpacked(column):
    return np.frombuffer(base64.b64decode(column["bytes"]), column["type"])
