title: Credit Scoring
author: the creditlib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, dist]

execute:
  execute_notebooks: "off"  # creditlib.book.sphinx runs them, in parallel, and keeps the results

html:
  home_page_in_navbar: true

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - creditlib.book.sphinx
  config:
    nb_output_stderr: error
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    copybutton_prompt_text: '>>> |\.\.\. ?'
    copybutton_prompt_is_regexp: true
    napoleon_use_param: false  # keeps parameters that share a description together
    napoleon_use_rtype: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    toc_object_entries_show_parents: hide
    html_context:
      default_mode: auto
    html_theme_options:
      logo: {text: Credit Scoring, alt_text: ""}
      navbar_persistent: []  # otherwise there are two search boxes and a dead phone menu
