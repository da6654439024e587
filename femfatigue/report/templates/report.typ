// Sets the blocks that report/pdf.py writes to report.json. Strings from there are text, never markup.
#let report = json("report.json")
#let grey = rgb("#5b6575")
#let rule = rgb("#d5dae2")
#let given(name) = report.heading.at(name, default: "")
#let identity = (
  given("project"), given("document"), if given("revision") != "" { "Revision " + given("revision") },
).filter(part => part != none and part != "").join("  ·  ")

#set document(title: report.title, author: given("author"))
#set text(font: "DejaVu Sans", size: 8.5pt, fill: rgb("#1c2330"), lang: "en")
#set par(leading: 0.7em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 24mm, bottom: 20mm),
  header: text(size: 7pt, fill: grey, identity),
  footer: context text(size: 7pt, fill: grey)[
    Calculated with #report.origin #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#set heading(numbering: "1")
#show heading: it => block(width: 100%, above: 1.8em, below: 1em, sticky: true, stroke: (bottom: 0.5pt + rule),
  inset: (bottom: 0.4em), text(size: 11pt, it))
#show figure.caption: set text(size: 7.5pt)

#let boxed(colour, body) = block(
  width: 100%, inset: 8pt, fill: colour.lighten(92%), stroke: (left: 3pt + colour), body,
)

#let tabulated(data) = {
  if data.caption != "" { block(sticky: true, above: 1.4em, below: 0.6em, strong(data.caption)) }
  set text(size: if data.columns.len() > 8 { 6.3pt } else { 7.5pt })
  table(
    columns: if data.kind == "calculation" { (1fr, 1.25fr, 1.25fr, auto) } else { data.columns.len() },
    align: (x, y) => if data.numeric.at(x) { right } else { left },
    inset: (x: 4pt, y: 3.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt } else { 0.4pt + rule }),
    fill: (x, y) => if y - 1 in data.marked { rgb("#f0f2f6") },
    table.header(..data.columns.map(strong)),
    ..data.rows.enumerate().map(((place, row)) => row.map(cell => table.cell(
      breakable: false, if place in data.marked { strong(cell) } else { cell },
    ))).flatten(),
  )
}

#let pictured(data) = block(breakable: false, above: 1.4em, grid(
  columns: if data.half { (1fr, 1fr) } else { 1fr },
  gutter: 8pt,
  ..data.pictures.map(each => figure(image(each.file, width: 100%), caption: each.caption)),
))

#block(below: 1.2em, text(size: 15pt, weight: "bold", report.title))
#if report.heading.len() > 0 {
  table(
    columns: (auto, 1fr),
    stroke: (x, y) => (bottom: 0.4pt + rule),
    ..report.heading.pairs().map(((name, value)) => (strong(upper(name.first()) + name.slice(1)), value)).flatten(),
  )
}
#boxed(rgb(if report.passed == none { "#2b6cb0" } else if report.passed { "#1f7a44" } else { "#b3261e" }), text(
  size: 9.5pt,
  [#if report.passed != none { strong(if report.passed { "PASS." } else { "FAIL." }) } #report.verdict],
))
#if report.warnings.len() > 0 { boxed(rgb("#b7791f"))[*Warnings* #list(..report.warnings)] }
#for data in report.tables { tabulated(data) }

#for chapter in report.chapters {
  heading(chapter.title)
  for data in chapter.blocks {
    if data.kind == "text" { par(data.text) } else if data.kind == "pictures" { pictured(data) } else { tabulated(data) }
  }
}

#block(breakable: false, above: 6em, text(fill: grey, grid(
  columns: (1fr, 1fr),
  gutter: 24pt,
  stroke: (top: 0.6pt),
  inset: (top: 5pt),
  [Prepared by #given("author") \ Signature and date],
  [Checked by #given("checker") \ Signature and date],
)))
