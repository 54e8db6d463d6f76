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
          - file: appendix-{{ key }}.md
{% endfor %}
      - file: production
  - caption: Record
    chapters:
      - file: provenance
      - file: references
