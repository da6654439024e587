"""A MkDocs hook that lets the search work in a site that is opened from a folder, with no server.

Browsers let such a page neither fetch its index nor start a worker from a file. So both are also written as
plain scripts. Material's own `offline` plug-in would load a script from another host for this.
"""

import json
from pathlib import Path

from mkdocs.plugins import event_priority

SCRIPT = "search/local_worker.js"
WORKER_FROM_TEXT = """if (location.protocol === "file:") {
  const address = URL.createObjectURL(new Blob([%s], { type: "text/javascript" }));
  window.Worker = class extends Worker { constructor() { super(address); } };
}
"""


def on_config(config):
    config.extra["polyfills"] = [SCRIPT]


@event_priority(-100)
def on_post_build(config):
    site = Path(config.site_dir)
    index = (site / "search/search_index.json").read_text(encoding="utf-8")
    (site / "search/search_index.js").write_text(f"var __index = {index}", encoding="utf-8")
    (worker,) = site.glob("assets/javascripts/workers/search.*.min.js")
    source = json.dumps(worker.read_text(encoding="utf-8"))
    (site / SCRIPT).write_text(WORKER_FROM_TEXT % source, encoding="utf-8")
