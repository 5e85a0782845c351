//! A table on its way to Python: JSON, as a list of rows that starts with its headings.

/// `table!(items, |item| { "heading": value, ... })`. JSON objects would lose the order of the columns.
macro_rules! table {
    ($items:expr, |$item:ident| { $($heading:literal: $value:expr),+ $(,)? }) => {{
        let rows = $items.into_iter().map(|$item| serde_json::json!([$($value),+]));
        std::iter::once(serde_json::json!([$($heading),+])).chain(rows).collect::<serde_json::Value>().to_string()
    }};
}

pub(crate) use table;
