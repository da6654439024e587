"""A MkDocs hook that runs each notebook, and makes a page of it with its outputs.

A cell that fails or writes to standard error fails the build. With RUN_NOTEBOOKS=0 the pages have no outputs,
which is quicker while you edit the manual.
"""

import base64
import os
import sys
import tempfile
import time
from pathlib import Path, PurePosixPath

import nbformat
from mkdocs.exceptions import PluginError
from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

log = get_plugin_logger("notebooks")


def run(notebook, name):
    # A cell can call the `femfatigue` command, even if its environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    # pyvista imports tqdm if it is there, and tqdm then asks for widgets that no cell uses.
    environment = os.environ | {"PATH": path, "PYTHONWARNINGS": "ignore:IProgress not found"}
    client, start = NotebookClient(notebook, timeout=600, coalesce_streams=True), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        if os.name == "posix":  # no network port is opened
            client.km = client.create_kernel_manager()
            client.km.transport, client.km.ip = "ipc", str(Path(folder, "kernel"))
        try:
            client.execute(cwd=folder, env=environment)
        except CellExecutionError as error:
            raise PluginError(f"{name}: {error}") from None
    log.info(f"ran {name} in {time.perf_counter() - start:.0f} s")


def page_of(notebook, source):
    """The Markdown of a notebook, and the bytes of its figures by their file names."""
    blocks, figures = [], {}
    for cell in notebook.cells:
        code = f"```python\n{cell.source}\n```"
        blocks.append(code if cell.cell_type == "code" else cell.source)
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if output.get("name") == "stderr":
                log.warning(f"{source} wrote to standard error: {output.text}")
            elif "image/png" in data:
                name = f"{source.stem}-{len(figures) + 1}.png"
                figures[name] = base64.b64decode(data["image/png"])
                blocks.append(f"![The figure that this cell draws]({name})")
            elif "text/html" in data:
                blocks.append(f'<div class="output">\n{data["text/html"]}\n</div>')
            else:
                text = output.get("text") or data["text/plain"]
                blocks.append(f"```{{ .text .output .no-copy }}\n{text.rstrip()}\n```")
    blocks.append(f'<p><a href="{source.name}" download>Download this notebook</a></p>')
    return "\n\n".join(blocks), figures


def on_files(files, config):
    for file in [each for each in files if each.src_uri.endswith(".ipynb")]:
        source, notebook = PurePosixPath(file.src_uri), nbformat.read(file.abs_src_path, as_version=4)
        if os.environ.get("RUN_NOTEBOOKS") != "0":
            run(notebook, source)
        text, figures = page_of(notebook, source)
        files.append(File.generated(config, str(source.with_suffix(".md")), content=text))
        for name, image in figures.items():
            files.append(File.generated(config, str(source.with_name(name)), content=image))


def on_page_markdown(markdown, **_):
    """In the repository a link leads to the notebook, and on the site to its page."""
    return markdown.replace(".ipynb)", ".md)")
