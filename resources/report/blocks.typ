// One function for each kind of block in faultdesk/report/blocks.py.
#import "style.typ": *
#import "maths.typ": equation, shape

#let _caption(word, item, suffix: none) = sans(size: 9pt, {
  text(weight: "bold")[#word #item.number.]
  h(0.5em)
  item.caption
  suffix
})

#let _paragraph(item) = if item.tone == "plain" {
  par(item.text)
} else if item.tone == "note" {
  par(text(size: 9.5pt, fill: muted, item.text))
} else {
  block(
    width: 100%,
    spacing: 6pt,
    inset: (x: 8pt, y: 5.5pt),
    fill: colours.at(item.tone + "-shade"),
    stroke: (left: 2.5pt + colours.at(item.tone)),
    text(size: 10.5pt, item.text),
  )
}

#let _facts(item) = block(above: 10pt, below: 12pt, grid(
  columns: (110pt, 1fr),
  column-gutter: 8pt,
  row-gutter: 6.5pt,
  ..item.pairs.map(((label, value)) => (text(fill: muted, label), [#value])).flatten(),
))

#let _cell(cell) = if type(cell) == str { cell } else {
  let (words, mark) = cell
  if mark == "strong" {
    text(weight: "bold", words)
  } else if mark == "assumed" {
    table.cell(fill: colours.caution-shade, text(style: "italic", words))
  } else {
    table.cell(fill: colours.at(mark + "-shade"), text(weight: "bold", fill: colours.at(mark), words))
  }
}

// A spare column of no width, whose tall cells keep the first and last rows from being left alone on a page.
#let _tied(cells, count) = {
  let rows = cells.chunks(count)
  let ties = (table.cell(rowspan: 3, breakable: false, none),)
  rows.enumerate().map(((y, row)) => {
    row + if y in (0, rows.len() - 3) { ties } else if 2 < y and y < rows.len() - 3 { ([],) } else { () }
  }).flatten()
}

#let _grid(part, is-long) = {
  let cells = part.cells.map(_cell)
  let spare = if is-long { (0pt,) } else { () }
  // Lists for each column are much quicker to typeset than functions of each cell.
  let sides = part.numeric.map(is-numeric => if is-numeric { right } else { left })
  let headings = part.headings.zip(sides).map(((words, side)) => table.cell(
    fill: shade,
    align: side + bottom,
    stroke: (bottom: 0.5pt + accent),
    strong(words),
  ))
  let groups = part.groups.map(((name, span)) => table.cell(
    colspan: span,
    fill: shade,
    stroke: none,
    align: center + bottom,
    inset: (x: 3pt, top: 4pt, bottom: 0pt),
    if name != "" { block(width: 100%, inset: (bottom: 3pt), stroke: (bottom: 0.4pt + muted), strong(name)) },
  ))
  let filler = spare.map(_ => table.cell(stroke: none, none))
  set par(leading: 0.45em)
  sans(size: data.table-size * 1pt, table(
    columns: part.widths.map(width => width * 1pt) + spare,
    inset: part.indents.map(indent => (left: (data.cell-padding + indent) * 1pt, right: data.cell-padding * 1pt, y: 3.8pt)),
    align: sides,
    stroke: (x: none, top: none, bottom: 0.3pt + rule),
    table.header(table.hline(stroke: 0.8pt + accent), ..groups, ..if groups != () { filler }, ..headings, ..filler),
    ..if is-long { _tied(cells, part.widths.len()) } else { cells },
    table.hline(stroke: 0.8pt + accent),
  ))
}

#let _table(item) = for (index, part) in item.parts.enumerate() {
  block(width: 100%, above: 14pt, below: 14pt, breakable: item.breakable, {
    if item.number != "" {
      let suffix = if index > 0 [ (#data.words.continued)]
      block(sticky: true, below: 6pt, _caption(data.words.table, item, suffix: suffix))
    }
    _grid(part, item.breakable)
    if item.note != "" and index == item.parts.len() - 1 {
      block(above: 6pt, sans(size: 8pt, fill: muted, item.note))
    }
  })
}

#let _figure(item) = {
  let body = block(width: 100%, spacing: 14pt, breakable: false, align(center, {
    block(below: 7pt, image(item.file, width: item.width * 1pt, height: item.height * 1pt, alt: item.caption))
    if item.number != "" { _caption(data.words.figure, item) }
  }))
  if item.floats { place(auto, float: true, clearance: 14pt, body) } else { body }
}

#let _step(item) = {
  if item.label != "" { block(sticky: true, above: 11pt, below: 7pt, item.label) }
  block(width: 100%, spacing: 9pt, inset: (left: 18pt), breakable: item.lines.len() > 5, grid(
    columns: (1fr, 28pt),
    align: (left, right + horizon),
    equation(item.left, item.lines, item.is-wide),
    if item.number != "" { text(size: 10pt)[(#item.number)] },
  ))
}

#let _sign-off(item) = block(spacing: 12pt, breakable: false, sans(size: 8.5pt, {
  let (name, signature, date) = item.labels.map(label => text(fill: muted, label))
  table(
    columns: item.boxes.map(_ => 1fr),
    rows: (auto, auto, 38pt, auto),
    stroke: 0.5pt + muted,
    ..item.boxes.map(((role, _)) => table.cell(fill: shade, strong(role))),
    ..item.boxes.map(((_, holder)) => [#name #h(4pt) #holder]),
    ..item.boxes.map(_ => signature),
    ..item.boxes.map(_ => date),
  )
}))

#let _symbols(item) = block(spacing: 12pt, text(size: 10pt, table(
  columns: (135pt, 1fr, auto),
  align: horizon,
  inset: (x: 4pt, y: 4pt),
  stroke: (x: none, top: none, bottom: 0.3pt + rule),
  table.header(..item.headings.map(words => table.cell(fill: shade, sans(size: 8.5pt, strong(words))))),
  ..item.rows.map(((symbols, meaning, unit)) => (math.equation(shape(symbols)), meaning, unit)).flatten(),
)))

#let render(item) = (
  heading: item => place.flush() + heading(level: item.level, item.text),
  paragraph: _paragraph,
  bullets: item => list(..item.items),
  facts: _facts,
  table: _table,
  figure: _figure,
  step: _step,
  sign-off: _sign-off,
  symbols: _symbols,
).at(item.kind)(item)
