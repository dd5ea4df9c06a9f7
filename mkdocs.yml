site_name: harvest-planner
use_directory_urls: false
strict: true
theme:
  name: material
  font: false  # so that nothing is fetched
  palette: { primary: green }
  features: [navigation.sections, content.code.copy]
hooks: [docs/mathml.py]
exclude_docs: |
  mathml.py
  __pycache__/
validation: { anchors: warn, omitted_files: warn, unrecognized_links: warn }
markdown_extensions: [tables, fenced_code, toc]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options: { show_source: false, show_root_heading: true, show_if_no_docstring: true, members_order: source, separate_signature: true, filters: ["!^_"] }
nav:
  - Start here:
      - Overview: index.md
      - Tutorial: tutorial.md
      - Tutorial em português: tutorial.pt.md
      - Tutorial en español: tutorial.es.md
      - A tiny forest, by hand: by-hand.md
  - How to:
      - Use the dashboard: dashboard.md
      - Answer to a manager: manager.md
      - Replan each week: replanning.md
      - Keep forests and news: forests.md
      - Dispatch trucks: dispatch.md
      - Try what-ifs: what-if.md
      - Work as a team: team.md
      - Set up a server, and back up: server.md
      - Use GIS layers: layers.md
      - Work in another language: languages.md
      - Add a rule: adding-a-rule.md
  - Reference:
      - Rules and costs: model.md
      - Crews and farms: farms.md
      - Patterns, downgrades and targets: targets.md
      - Mills: mills.md
      - Files: files.md
      - How files are read: reading.md
      - Logs and counts: logs.md
      - Commands: commands.md
      - Python: python.md
      - API: api.md
      - The solver: solver.md
      - Glossary: glossary.md
  - Explanation:
      - The model as mathematics: mathematics.md
      - How the search works: method.md
      - Benchmarks: benchmarks.md
      - How the code is laid out: development.md
