format: jb-book
root: index
parts:
  - caption: The two theses
    chapters:
      - file: scorecard
      - file: recruitment
{% for key in settings.stocks %}
      - file: results-{{ key }}.md
{% if not lacks[key].simulation %}
        sections:
          - file: appendix-{{ key }}.md
{% endif %}
{% endfor %}
      - file: production
  - caption: Beyond the theses
    chapters:
      - file: coverage
      - file: deviations
      - file: atlas
  - caption: From catches to advice
    chapters:
      - file: biology
      - file: assessment
      - file: strategies
      - file: depletion
{% for key, stock in settings.stocks.items() %}
  - caption: {{ (stock.title or key) | tojson }}
    chapters:
{% if not lacks[key].simulation %}
      - file: curves-{{ key }}.md
{% endif %}
      - file: stochastic-{{ key }}.md
      - file: production-{{ key }}.md
      - file: assessment-{{ key }}.md
      - file: rules-{{ key }}.md
{% endfor %}
  - caption: Record
    chapters:
      - file: provenance
      - file: references
