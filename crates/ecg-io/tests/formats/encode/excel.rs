//! Excel workbooks.

use super::packed::zip;
use super::text::table;
use super::{Counts, Files};

pub(super) fn forms(counts: &Counts) -> Vec<(String, Files)> {
    let samples = sheet(&table(counts, "Holter\n\n,time_s,V4 (µV),MLIII (mV)\n", ",S,A,Y"));
    let sheets = [("Patient", sheet("Name,Surname\nAge,63\n")), ("ECG", samples)];
    vec![("Excel".to_owned(), Files::of("r.xlsx", zip(&workbook(&sheets), true)))]
}

/// The files of a workbook. Style 1 shows a time, and shared string 0 is `V5 (mV)`.
pub(crate) fn workbook(sheets: &[(&str, String)]) -> Files {
    let relation = |id: &str, kind: &str| {
        format!("<Relationship Id='{id}' Type='r/{kind}' Target='{id}.xml'/>")
    };
    let (mut list, mut relations) =
        (String::new(), relation("s", "sharedStrings") + &relation("f", "styles"));
    let mut files = Files(Vec::new());
    for (name, rows) in sheets {
        list += &format!("<sheet name='{name}' r:id='{name}'/>");
        relations += &relation(name, "worksheet");
        files = files.and(
            &format!("xl/{name}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    files
        .and("xl/workbook.xml", format!("<workbook><sheets>{list}</sheets></workbook>"))
        .and("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>"))
        .and(
            "xl/s.xml",
            "<sst><si><r><t>V5 </t></r><r><t>&#40;mV)</t></r><rPh><t>x</t></rPh></si></sst>",
        )
        .and(
            "xl/f.xml",
            "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='47'/></cellXfs></styleSheet>",
        )
}

/// The rows of a sheet, from lines with commas. Empty cells and rows are left out.
pub(crate) fn sheet(csv: &str) -> String {
    let row = |(line, number): (&str, usize)| {
        let cell = |(text, column): (&str, char)| match text.parse::<f64>() {
            _ if text.is_empty() => String::new(),
            Ok(_) => format!("<c r='{column}{number}'><v>{text}</v></c>"),
            Err(_) => format!("<c r='{column}{number}' t='inlineStr'><is><t>{text}</t></is></c>"),
        };
        format!(
            "<row r='{number}'>{}</row>",
            line.split(',').zip('A'..).map(cell).collect::<String>()
        )
    };
    csv.lines().zip(1..).filter(|(line, _)| !line.is_empty()).map(row).collect()
}
