site_name: femfatigue
site_description: From the dimensions of a welded joint or a grillage to its fatigue life or collapse load
strict: true
use_directory_urls: false # so that links work without a server

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the reader's own fonts: the site fetches nothing
  icon:
    logo: material/chart-bell-curve-cumulative
  palette:
    primary: blue grey
    accent: deep orange
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - search.highlight

extra_css: [assets/manual.css]

hooks:
  - scripts/site_hooks/equations.py
  - scripts/site_hooks/local_search.py
  - scripts/site_hooks/notebooks.py

plugins:
  - search:
      separator: '[\s\-,:!=\[\]()"`/]+|\.(?!\d)'
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [scripts/site_hooks/live_docstrings.py]
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

markdown_extensions:
  - attr_list
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Start:
      - index.md
      - install.md
      - tutorial.md
      - How to:
          - how-to/weld-study.md
          - how-to/code-check.md
          - how-to/measured-record.md
          - how-to/flaw-life.md
          - how-to/grillage-collapse.md
      - glossary.md
  - Gallery: # each page is made from the notebook of its name
      - gallery/index.md
      - gallery/weld-methods.md
      - gallery/size-effect.md
      - gallery/tests-and-record.md
      - gallery/flaw-inspection.md
      - gallery/ramp-deck.md
  - Guide:
      - Basics: [cases.md, commands.md, results.md]
      - Welds: [welds.md, joints.md, weld-shape.md, beads.md, solids.md, methods.md]
      - Design codes: [codes.md, code-rules.md, verifying.md, detail-classes.md]
      - Loads: [loads.md, spectra.md, histories.md, spectral.md, traffic.md, tables.md, loggers.md]
      - Damage: [damage.md, curves.md, design.md, improvement.md, shear.md, fitting.md]
      - Cracks: [cracks.md, crack-shapes.md, crack-laws.md, joint-cracks.md, flaws.md]
      - Grillages: [grillages.md, grillage-loads.md, grillage-fatigue.md, decks.md]
      - Studies: [studies.md, study-results.md, study-folder.md, clusters.md]
      - Other solvers:
          - imported.md
          - imported-sites.md
          - damage-maps.md
          - result-formats.md
          - result-fields.md
      - Shell models: [weld-lines.md, weld-list.md, weld-line-lives.md, weld-notch.md]
      - Whole structures: [cranes.md, crane-loads.md, bridges.md, concrete.md]
      - Your own additions: [geometry.md, plugins.md]
  - Python:
      - python.md
      - plots.md
      - meshes-in-python.md
      - API reference:
          - api/welds.md
          - api/joints.md
          - api/loads.md
          - api/damage.md
          - api/cracks.md
          - api/grillages.md
          - api/imported.md
          - api/structures.md
          - api/studies.md
          - api/results.md
  - Theory:
      - theory/stress-concentration.md
      - theory/notch-stress.md
      - theory/hot-spot.md
      - theory/critical-distance.md
      - theory/energy.md
      - theory/accuracy.md
      - theory/damage.md
      - theory/rainflow.md
      - theory/spectral.md
      - theory/fitting.md
      - theory/multiaxial.md
      - theory/line-forces.md
      - theory/master-curve.md
      - theory/crack-growth.md
      - theory/failure-assessment.md
      - theory/limit-analysis.md
      - theory/deck-design.md
      - theory/concrete.md
      - theory/sources.md
  - Reference:
      - Keys:
          - All keys: keys.md
          - weld: keys/weld.md
          - damage: keys/damage.md
          - crack: keys/crack.md
          - grillage: keys/grillage.md
          - deck: keys/deck.md
          - imported: keys/imported.md
          - weld_lines: keys/weld_lines.md
          - crane: keys/crane.md
          - bridge: keys/bridge.md
          - concrete: keys/concrete.md
          - Joints: keys/joint.md
          - Load: keys/load.md
          - Curves and checks: keys/design.md
          - Other tables: keys/shared.md
      - upgrading.md
      - architecture.md
  - Evidence:
      - validation.md
      - validation/misses.md
      - validation/codes.md
      - Every value:
          - validation/cruciform.md
          - validation/elasticity.md
          - validation/bridge.md
          - validation/concrete.md
          - validation/counting.md
          - validation/crack_growth.md
          - validation/crack_intensity.md
          - validation/crane.md
          - validation/curves.md
          - validation/flaws.md
          - validation/grillages.md
          - validation/imports.md
          - validation/joints.md
          - validation/local_methods.md
          - validation/pontoon.md
          - validation/solids.md
          - validation/spectral.md
          - validation/weld_lines.md
          - validation/studies.md
      - readers.md
      - performance.md
