//! Self-contained HTML pages, from templates that escape everything they are given.

use minijinja::value::{Serde, Value};
use minijinja::{AutoEscape, Environment};

pub(super) fn render(template: &str, content: &impl serde::Serialize) -> String {
    let render = || -> Result<String, minijinja::Error> {
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.add_template("base", include_str!("pages/base.html"))?;
        environment.add_template("parts", include_str!("pages/parts.html"))?;
        environment.add_template("report", include_str!("pages/report.html"))?;
        environment.add_template("plan", include_str!("pages/plan.html"))?;
        environment.add_template("timetable", include_str!("pages/timetable.html"))?;
        environment.get_template(template)?.render(Value::from(Serde(content)))
    };
    render().expect("the templates are built in and tested")
}

/// JSON that can stand inside a `script` element.
pub(super) fn embedded_json(value: &serde_json::Value) -> String {
    value.to_string().replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026")
}
