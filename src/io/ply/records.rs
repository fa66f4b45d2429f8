//! The header and the records of a PLY file.
//!
//! ply-rs-bw reads the header and binary records. ASCII records are parsed here, because it rejects
//! `.5` and `nan`.

use std::path::Path;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType,
    ScalarType,
};
use smallvec::SmallVec;

use crate::error::{Diagnostic, Result};
use crate::io::loader::Loader;
use crate::io::text::{self, Text, number};

/// The values of one vertex, face or other element. `f64` holds every type exactly.
#[derive(Default)]
pub(super) struct Record {
    values: SmallVec<[f64; 16]>,
    /// Where each property's values end.
    ends: SmallVec<[usize; 16]>,
}

impl Record {
    /// Returns the values of a property, by its index in the header.
    pub(super) fn list(&self, property: usize) -> &[f64] {
        &self.values
            [property.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[property]]
    }

    pub(super) fn get(&self, property: usize) -> f64 {
        self.list(property).first().copied().unwrap_or(f64::NAN)
    }

    fn push<T: Into<f64>>(&mut self, values: impl IntoIterator<Item = T>) {
        self.values.extend(values.into_iter().map(Into::into));
        self.ends.push(self.values.len());
    }
}

impl PropertyAccess for Record {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, _: &str, property: Property) -> PropertyAccessResult {
        match property {
            Property::Char(value) => self.push([value]),
            Property::UChar(value) => self.push([value]),
            Property::Short(value) => self.push([value]),
            Property::UShort(value) => self.push([value]),
            Property::Int(value) => self.push([value]),
            Property::UInt(value) => self.push([value]),
            Property::Float(value) => self.push([value]),
            Property::Double(value) => self.push([value]),
            Property::ListChar(values) => self.push(values),
            Property::ListUChar(values) => self.push(values),
            Property::ListShort(values) => self.push(values),
            Property::ListUShort(values) => self.push(values),
            Property::ListInt(values) => self.push(values),
            Property::ListUInt(values) => self.push(values),
            Property::ListFloat(values) => self.push(values),
            Property::ListDouble(values) => self.push(values),
        }
        PropertyAccessResult::Set
    }
}

pub(super) struct File<'a> {
    pub(super) header: Header,
    /// The header, and in an ASCII file the records too.
    text: Text,
    header_lines: usize,
    binary: &'a [u8],
}

impl<'a> File<'a> {
    pub(super) fn new(loader: &mut Loader, path: &Path, bytes: &'a [u8]) -> Result<Self> {
        let (start, binary) = bytes.split_at(binary_start(bytes).unwrap_or(bytes.len()));
        let text = text::decode(loader, path, start)?;
        let is_end = |line: &str| without_comment(line).trim().eq_ignore_ascii_case("end_header");
        let header_lines = text.contents.lines().position(is_end).map_or(0, |last| last + 1);
        if header_lines == 0 {
            return Err(Diagnostic::new(
                path,
                "it has no \"end_header\": it is cut short, or not PLY",
            )
            .into());
        }
        let header = parse_header(&text, header_lines)?;
        let file = Self { header, text, header_lines, binary };
        file.check_counts()?;
        Ok(file)
    }

    /// Reads only the header's comments, so that damage later in the file does not matter.
    pub(super) fn comments(loader: &mut Loader, path: &Path) -> Result<Vec<String>> {
        /// No real header is longer than this.
        const MAX_HEADER_BYTES: u64 = 1 << 20;
        let bytes = loader.read_prefix(path, MAX_HEADER_BYTES)?;
        let text =
            text::decode(loader, path, &bytes[..binary_start(&bytes).unwrap_or(bytes.len())])?;
        let comments = text.contents.lines().filter_map(|line| {
            let mut words = line.split_whitespace();
            words
                .next()?
                .eq_ignore_ascii_case("comment")
                .then(|| words.collect::<Vec<_>>().join(" "))
        });
        Ok(comments.collect())
    }

    /// Checks the declared element counts against the file's size, before anything is allocated for
    /// them.
    fn check_counts(&self) -> Result<()> {
        let is_text = self.header.encoding == Encoding::Ascii;
        let mut remaining = if is_text { self.text.contents.len() } else { self.binary.len() };
        for element in self.header.elements.values() {
            let min_bytes = |kind: &PropertyType| match kind {
                _ if is_text => 2,
                PropertyType::Scalar(kind) | PropertyType::List(kind, _) => scalar_size(kind),
            };
            let min_bytes: usize =
                element.properties.values().map(|property| min_bytes(&property.data_type)).sum();
            let claim = || {
                format!(
                    "its header claims {} of \"{}\", more than the file holds",
                    element.count, element.name
                )
            };
            remaining = remaining
                .checked_sub(min_bytes.saturating_mul(element.count))
                .ok_or_else(|| Diagnostic::new(&self.text.path, claim()))?;
        }
        Ok(())
    }

    /// Calls `take` with each record and its element's index. An error is given the record's line
    /// or number.
    pub(super) fn for_each_record(
        &self,
        loader: &mut Loader,
        mut take: impl FnMut(usize, &Record) -> Result<(), String>,
    ) -> Result<()> {
        let parser = Parser::<Record>::new();
        let mut binary = self.binary;
        let mut lines = self
            .text
            .contents
            .lines()
            .map(without_comment)
            .zip(1..)
            .skip(self.header_lines)
            .filter(|(line, _)| !line.trim().is_empty());
        for (index, element) in self
            .header
            .elements
            .values()
            .enumerate()
            .filter(|(_, element)| !element.properties.is_empty())
        {
            for number in 0..element.count {
                let line = lines.next();
                let cut_short = |_| "the file ends here: it is cut short".to_owned();
                let record = match self.header.encoding {
                    Encoding::Ascii => line
                        .ok_or(())
                        .map_err(cut_short)
                        .and_then(|(line, _)| read_line(element, line)),
                    Encoding::BinaryBigEndian => parser
                        .read_big_endian_element(&mut binary, element)
                        .map_err(drop)
                        .map_err(cut_short),
                    Encoding::BinaryLittleEndian => parser
                        .read_little_endian_element(&mut binary, element)
                        .map_err(drop)
                        .map_err(cut_short),
                };
                record.and_then(|record| take(index, &record)).map_err(|cause| {
                    let diagnostic = Diagnostic::new(
                        &self.text.path,
                        format!("in {} {number} of {}, {cause}", element.name, element.count),
                    );
                    match line {
                        Some((text, line)) => diagnostic.at(line, text),
                        None => diagnostic,
                    }
                })?;
            }
        }
        if lines.next().is_some() || binary.len() > 4 {
            loader.warn(Diagnostic::new(
                &self.text.path,
                "it holds more than its header says, which is ignored",
            ));
        }
        Ok(())
    }
}

fn scalar_size(kind: &ScalarType) -> usize {
    match kind {
        ScalarType::Char | ScalarType::UChar => 1,
        ScalarType::Short | ScalarType::UShort => 2,
        ScalarType::Int | ScalarType::UInt | ScalarType::Float => 4,
        ScalarType::Double => 8,
    }
}

/// Returns the offset of the records if they are binary. A keyword counts only at the start of a
/// line.
fn binary_start(bytes: &[u8]) -> Option<usize> {
    let mut end = 0;
    let mut is_binary = false;
    for line in bytes.split(|byte| matches!(byte, b'\r' | b'\n')) {
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let keyword = words.next().unwrap_or_default();
        if keyword.eq_ignore_ascii_case(b"end_header") {
            break;
        }
        if keyword.eq_ignore_ascii_case(b"format") {
            is_binary = words.next()?.to_ascii_lowercase().starts_with(b"binary");
        }
        end += line.len() + 1;
    }
    if !is_binary || end >= bytes.len() {
        return None;
    }
    // Assume that the last header line ends like the first, since an LF after a CR may already be
    // data.
    let first_end = bytes.iter().position(|byte| matches!(byte, b'\r' | b'\n'))?;
    let last_end = end + bytes[end..].iter().position(|byte| matches!(byte, b'\r' | b'\n'))?;
    let is_crlf = |index: usize| bytes[index..].starts_with(b"\r\n");
    let has_lone_returns = bytes[first_end] == b'\r' && !is_crlf(first_end);
    Some(last_end + if is_crlf(last_end) && !has_lone_returns { 2 } else { 1 })
}

/// Strips a comment. The format's own examples put comments in braces, and people also use `#`.
fn without_comment(line: &str) -> &str {
    let starts_comment = |word: &str| {
        word.starts_with(['#', '{'])
            || word.starts_with("//")
            || ["comment", "obj_info"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
    };
    // Most lines are plain numbers.
    let comment = (!number::is_plain(line))
        .then(|| line.split_ascii_whitespace().find(|word| starts_comment(word)))
        .flatten();
    comment.map_or(line, |word| &line[..word.as_ptr().addr() - line.as_ptr().addr()])
}

/// Normalizes the header for the parser: keywords become lower case, and unknown lines become
/// comments so that line numbers are kept.
fn parse_header(text: &Text, lines: usize) -> Result<Header> {
    let clean = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        match words.first().map(|word| word.to_ascii_lowercase()).as_deref() {
            Some("ply" | "format" | "element" | "property" | "end_header") => {
                let kept = words.iter().take_while(|word| !word.starts_with(['#', '{']));
                kept.copied().collect::<Vec<_>>().join(" ").to_ascii_lowercase() + "\n"
            }
            Some("comment") => format!("comment {}\n", words[1..].join(" ")),
            // Old exporters leave out the word "comment".
            _ => "comment\n".to_owned(),
        }
    };
    let header: String = text.contents.lines().take(lines).map(clean).collect();
    Parser::<Record>::new().read_header(&mut Reader::new(header.as_bytes())).map_err(|error| {
        match error.line() {
            Some(1) => text.diagnostic(1, "not PLY: it does not start with \"ply\"").into(),
            Some(line) => {
                text.diagnostic(line, "PLY has no such format, element or type of property").into()
            }
            None => Diagnostic::new(&text.path, "its header names no format").into(),
        }
    })
}

fn read_line(element: &ElementDef, line: &str) -> Result<Record, String> {
    let numbers = number::parse_list(line)?.values;
    let mut record = Record::default();
    let mut rest = &numbers[..];
    let mut take = |count: usize| rest.split_off(..count).ok_or("it has too few numbers");
    for property in element.properties.values() {
        let count =
            if let PropertyType::List(..) = property.data_type { take(1)?[0] as usize } else { 1 };
        record.push(take(count)?.iter().copied());
    }
    if rest.is_empty() {
        Ok(record)
    } else {
        Err("it has more numbers than the header says".to_owned())
    }
}
