//! OpenDocument sheets. calamine fills in every empty cell of these, which for a sparse sheet takes gigabytes.

use std::error::Error;

use roxmltree::{Document, Node};

use super::{Grid, Sheet};

pub fn read(file: &str, content: &str) -> Result<Vec<Sheet>, Box<dyn Error>> {
    let document = Document::parse(content)?;
    let (mut grid, mut sheets) = (Grid::default(), Vec::new());
    for table in document.descendants().filter(|node| node.has_tag_name("table")) {
        let mut number = 1_usize;
        for row in table.descendants().filter(|node| node.has_tag_name("table-row")) {
            let (filled, next) = (filled_cells(row), number.saturating_add(count(row, "number-rows-repeated")));
            for number in (number..next).take_while(|_| !filled.is_empty()) {
                for (columns, text) in &filled {
                    columns.clone().try_for_each(|column| grid.put(number, column, text))?;
                }
            }
            number = next;
        }
        sheets.push(grid.finish(file, attribute(table, "name").unwrap_or_default()));
    }
    Ok(sheets)
}

fn filled_cells(row: Node) -> Vec<(std::ops::Range<usize>, String)> {
    let mut next = 0_usize;
    let cells = row.children().filter(Node::is_element).map(|cell| {
        let first = next;
        next = first.saturating_add(count(cell, "number-columns-repeated"));
        (first..next, text_of(cell))
    });
    cells.filter(|(_, text)| !super::tidy(text).is_empty()).collect()
}

fn text_of(cell: Node) -> String {
    if let Some(number) = attribute(cell, "value") {
        return number.into();
    }
    // A cell's comment is among its children too, but is no paragraph.
    let parts = cell.children().filter(|node| node.has_tag_name("p")).flat_map(|paragraph| paragraph.descendants());
    let is_gap = |node: Node| ["p", "s", "tab", "line-break"].contains(&node.tag_name().name());
    parts.filter_map(|node| if is_gap(node) { Some(" ") } else { node.text().filter(|_| node.is_text()) }).collect()
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}

fn count(node: Node, name: &str) -> usize {
    attribute(node, name).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}
