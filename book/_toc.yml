format: jb-book
root: index
parts:
  - caption: The two theses
    chapters:
      - file: scorecard
      - file: recruitment
{% for key in settings.stocks %}
      - file: results-{{ key }}.md
{% if has(key ~ "_recruitment_cv") %}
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
{% for chapter in chapters %}
      - file: {{ chapter }}-{{ key }}.md
{% endfor %}
{% endfor %}
  - caption: Record
    chapters:
      - file: provenance
      - file: references
