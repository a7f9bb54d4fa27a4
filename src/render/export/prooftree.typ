// Each node follows its premises: (formula,) has no bar, and (formula, name, premises) has one.
#let prooftree(..nodes) = box(layout(space => {
  let (row, gap) = (1.6em.to-absolute(), 1.5em.to-absolute())
  let done = ()
  for (formula, ..rule) in nodes.pos() {
    let width = measure(formula).width
    let tree = (width: width, start: 0pt, end: width, parts: ((0pt, 0, box(width: width + 1em, formula)),))
    if rule.len() > 0 {
      let (name, count) = rule
      let above = done.slice(done.len() - count)
      done = done.slice(0, done.len() - count)
      let (parts, edge, start, end) = ((), 0pt, above.at(0, default: (start: 0pt)).start, 0pt)
      for premise in above {
        parts += premise.parts.map(((x, y, part)) => (x + edge, y + 1, part))
        end = edge + premise.end
        edge += premise.width + gap
      }
      let bar = calc.max(width, end - start)
      let shift = calc.max(0pt, (bar - start - end) / 2)
      let from = shift + (start + end - bar) / 2
      let label = text(0.85em)[(#name)]
      let beside = measure(label).width
      parts = parts.map(((x, y, part)) => (x + shift, y, part)) + (
        (from + (bar - width) / 2, 0, tree.parts.at(0).at(2)),
        (from, 0.7, line(length: bar, stroke: 0.4pt)),
        (from + bar + 2pt, 0.55, box(width: beside, label)),
      )
      let right = calc.max(shift + edge - gap, from + bar + 2pt + beside)
      tree = (width: right, start: from + (bar - width) / 2, end: from + (bar + width) / 2, parts: parts)
    }
    done.push(tree)
  }
  let (width, parts) = done.last()
  let height = (calc.max(..parts.map(part => part.at(1))) + 0.6) * row
  let whole = box(width: width, height: height, for (x, y, part) in parts {
    place(bottom + left, dx: x, dy: -y * row, part)
  })
  scale(calc.min(1, space.width / width) * 100%, reflow: true, whole)
}))
