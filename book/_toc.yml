format: jb-book
root: index
parts:
  - caption: Reproduction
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
      - file: atlas
  - caption: Record
    chapters:
      - file: provenance
      - file: references
