# The frame of the report. A run sets the language, and appends the site's name, the navigation and the header's words.
# No hooks and no plugins, so that Zensical builds it too.
use_directory_urls: false # links must work from disk
plugins: []
theme:
  name: material
  custom_dir: theme
  language: en
  font: false
  favicon: images/logo.svg
  logo: images/logo.svg
  features:
    - navigation.sections
exclude_docs: |
  assets/javascripts/lunr/
  assets/javascripts/workers/
  *.map
extra_css:
  - styles/theme.css
  - styles/frame.css
  - styles/blocks.css
  - styles/tables.css
  - styles/amdec.css
  - styles/print.css
extra_javascript:
  - scripts/plant.js
  - scripts/formats.js
  - scripts/page.js
  - scripts/drilling.js
  - scripts/downloads.js
  - scripts/tables.js
  - scripts/charts.js
  - scripts/search.js
