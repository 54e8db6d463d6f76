format: jb-book
root: index
parts:
  - caption: Reproduction
    chapters:
      - file: scorecard
      - file: recruitment
{% for key in settings.stocks %}
      - file: results-{{ key }}.md
        sections:
          - file: stochastic-{{ key }}.md
          - file: production-{{ key }}.md
          - file: assessment-{{ key }}.md
          - file: rules-{{ key }}.md
{% if not lacks[key].simulation %}
          - file: curves-{{ key }}.md
          - file: appendix-{{ key }}.md
{% endif %}
{% endfor %}
      - file: production
      - file: biology
  - caption: Beyond the theses
    chapters:
      - file: deviations
      - file: coverage
      - file: assessment
      - file: strategies
      - file: depletion
      - file: atlas
  - caption: Record
    chapters:
      - file: provenance
      - file: references
