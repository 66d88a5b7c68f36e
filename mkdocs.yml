site_name: daywell
site_dir: build/manual
use_directory_urls: false
strict: true
theme:
  name: mkdocs
  highlightjs: false  # It would be fetched from an outside host.
  navigation_depth: 2
extra_css: [manual.css]
markdown_extensions: [tables, fenced_code]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - Tutorials:
      - tutorials/care-team.md
      - tutorials/data-engineer.md
      - tutorials/researcher.md
  - Care:
      - report.md
      - wellness.md
      - notifications.md
      - emergencies.md
      - home.md
  - Operations:
      - operations.md
      - formats.md
      - live.md
  - Research:
      - python.md
      - research.md
      - activities.md
      - built-in-model.md
      - ggir.md
      - context.md
      - sampling.md
      - heart.md
      - identity.md
      - balance.md
  - Reference:
      - glossary.md
      - parameters.md
      - tables.md
      - measures.md
      - catalogue.md
      - steps.md
      - python-reference.md
      - live-api.md
      - methods.md
      - figures.md
      - datasets.md
      - architecture.md
