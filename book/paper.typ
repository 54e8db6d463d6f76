// The layout of fishref.pdf. The builder writes body.typ from the templates of the main line.
#set document(title: "How uncertainty reaches fisheries reference points", author: "The fishref developers", date: none)
#set page(paper: "a4", margin: (x: 2.3cm, y: 2.2cm), numbering: "1")
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true)
#show heading: set block(above: 1.4em, below: 0.8em)
#show heading.where(level: 1): set text(size: 15pt)
#show heading.where(level: 2): set text(size: 11.5pt)
#include "body.typ"
#set text(size: 9pt)
#bibliography("references.bib", title: "References", style: "harvard-cite-them-right")
