site_name: simverdict
site_description: From a SimPy model to a decision that you can defend.
strict: true
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # which would be fetched from another host
  navigation_depth: 2
extra_css: [site.css]

plugins: [search]

markdown_extensions:
  - codehilite: {noclasses: true, guess_lang: false}
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Home: index.md
      - A script that you have: existing-models.md
      - Tutorial: tutorial.md
      - Which procedure?: choosing.md
  - Model:
      - Writing a model: modelling.md
      - Plant and people: plant.md
      - Is it still SimPy?: kernel.md
  - Use your data:
      - Reading files: data.md
      - Rotas and rates: schedules.md
      - Fitting distributions: fitting.md
      - Validating a model: validation.md
      - From an event log: from-a-log.md
  - See:
      - Watching a run: replay.md
      - Traces and logs: logs.md
  - Estimate:
      - Replications: replicate.md
      - Intervals and caveats: caveats.md
      - The long run: steady-state.md
      - Variance reduction: variance-reduction.md
  - Choose:
      - Comparing: compare.md
      - Selecting: select.md
      - Trade-offs: trade-off.md
      - Racing: race.md
      - Optimizing: optimize.md
  - Explore:
      - Gradients and what-if: gradients.md
      - Goal seeking: goal-seek.md
      - Metamodels: metamodel.md
  - Scale up and share:
      - Long studies: long-studies.md
      - Reports: reports.md
  - Check:
      - Coverage: coverage.md
      - Performance: performance.md
      - Search methods: search-results.md
      - Packaged studies: studies.md
  - Look up:
      - Reference: reference.md
      - Architecture: architecture.md
