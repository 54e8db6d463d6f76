// The figures and tables of fishref.pdf.
#let shown(path, caption) = block(breakable: false, above: 1.2em, below: 1.4em, {
  image(path, width: 100%)
  text(size: 9pt, caption)
})

#let tabulated(columns, head, body, caption) = block(breakable: body.len() > 20 * columns, above: 1.2em, below: 1.4em, {
  block(sticky: true, below: 0.6em, text(size: 9pt, caption))
  set text(size: 8.5pt, hyphenate: false)
  set par(justify: false)
  set table.cell(breakable: false)
  table(
    columns: columns, stroke: none, inset: (x: 4pt, y: 2.8pt),
    fill: (_, row) => if calc.odd(row) { luma(246) },
    table.header(table.hline(), ..head, table.hline(stroke: 0.4pt)), ..body, table.hline(),
  )
})
