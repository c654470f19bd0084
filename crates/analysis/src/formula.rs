//! Formulas such as `value ~ time * arm + age | id`, in the notation of Wilkinson and Rogers.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use anyhow::Result;
use itertools::{Itertools, iproduct};
use roughcov_base::bad_input;
use serde::{Deserialize, Serialize};

const SYMBOLS: &str = "~|+*:()/^,-`";
/// Beyond this no data could tell the terms apart, and their expansion would take long.
const MOST_TERMS: usize = 128;
const DEEPEST: usize = 20;
const EXAMPLE: &str = "as in value ~ time * arm + age | id";

/// The columns of a fit, and the terms whose effects it estimates.
#[derive(Clone, Debug)]
pub struct Formula {
    text: String,
    pub(crate) value: Variable,
    pub(crate) time: String,
    pub(crate) id: String,
    pub(crate) variables: Vec<Variable>,
    /// Each comes after those that it contains.
    pub(crate) terms: Vec<Term>,
}

/// A column, or a function of one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub column: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub function: Option<Function>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Function {
    Factor,
    Log,
    Log2,
    Log10,
    Sqrt,
    Exp,
    Asinh,
    Power(i32),
}

const FUNCTIONS: [(&str, Function); 7] = [
    ("factor", Function::Factor),
    ("log", Function::Log),
    ("log2", Function::Log2),
    ("log10", Function::Log10),
    ("sqrt", Function::Sqrt),
    ("exp", Function::Exp),
    ("asinh", Function::Asinh),
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    /// Positions among the variables, in increasing order.
    pub variables: Vec<usize>,
    /// Whether it is crossed with time.
    pub is_curve: bool,
}

impl Variable {
    pub fn apply(&self, x: f64) -> f64 {
        match self.function {
            None | Some(Function::Factor) => x,
            Some(Function::Log) => x.ln(),
            Some(Function::Log2) => x.log2(),
            Some(Function::Log10) => x.log10(),
            Some(Function::Sqrt) => x.sqrt(),
            Some(Function::Exp) => x.exp(),
            Some(Function::Asinh) => x.asinh(),
            Some(Function::Power(power)) => x.powi(power),
        }
    }
}

/// A factor goes by the name of its column.
impl Display for Variable {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let named = FUNCTIONS[1..]
            .iter()
            .find(|(_, function)| Some(*function) == self.function);
        match (named, self.function) {
            (Some((name, _)), _) => write!(out, "{name}({})", self.column),
            (_, Some(Function::Power(power))) => write!(out, "I({}^{power})", self.column),
            _ => out.write_str(&self.column),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl FromStr for Formula {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let parser = Parser {
            rest: text,
            variables: Vec::new(),
        };
        parser
            .formula()
            .map_err(|problem| bad_input!("the formula {:?} {problem}", text.trim()))
    }
}

type Parsed<T> = Result<T, String>;
/// Each is the positions of some variables, of which the first is the time.
type Products = Vec<Vec<usize>>;

struct Parser<'a> {
    rest: &'a str,
    variables: Vec<Variable>,
}

impl Parser<'_> {
    fn formula(mut self) -> Parsed<Formula> {
        let text = self.rest.trim().to_owned();
        let value = self.variable()?;
        self.expect('~')?;
        let products = self.sum(0)?;
        self.expect('|')?;
        let mut ids = vec![self.name()?];
        while self.eat('/') || self.eat(',') {
            ids.push(self.name()?);
        }
        if !self.rest.trim().is_empty() {
            return Err(self.unexpected("to end"));
        }
        let time = self.variables.remove(0);
        if time.function.is_some() {
            return Err(format!(
                "must have a plain column of times as its first term, but has {time}"
            ));
        }
        if let Some(one) = self
            .variables
            .iter()
            .find(|it| [&time.column, &value.column].contains(&&it.column))
        {
            return Err(format!(
                "has the term {one}, but the time and the value cannot be covariates too; the mean already bends with time"
            ));
        }
        if let Some(twice) = self
            .variables
            .iter()
            .map(Variable::to_string)
            .duplicates()
            .next()
        {
            return Err(format!("has {twice} both with and without factor()"));
        }
        let terms = terms(&products, &self.variables, &time.column)?;
        Ok(Formula {
            text,
            value,
            time: time.column,
            id: ids.join(","),
            variables: self.variables,
            terms,
        })
    }

    fn sum(&mut self, depth: usize) -> Parsed<Products> {
        let mut all = self.product(depth)?;
        while self.eat('+') {
            all = joined([all, self.product(depth)?].concat())?;
        }
        Ok(all)
    }

    fn product(&mut self, depth: usize) -> Parsed<Products> {
        let mut all = self.interaction(depth)?;
        while self.eat('*') {
            let next = self.interaction(depth)?;
            all = joined([all.clone(), next.clone(), crossed(&all, &next)].concat())?;
        }
        Ok(all)
    }

    fn interaction(&mut self, depth: usize) -> Parsed<Products> {
        let mut all = self.atom(depth)?;
        while self.eat(':') {
            all = joined(crossed(&all, &self.atom(depth)?))?;
        }
        Ok(all)
    }

    fn atom(&mut self, depth: usize) -> Parsed<Products> {
        if depth < DEEPEST && self.eat('(') {
            let inner = self.sum(depth + 1)?;
            if self.eat('|') {
                return Err(format!(
                    "has a random effect, but the fit finds those itself; end it with the id, {EXAMPLE}"
                ));
            }
            return self.expect(')').map(|()| inner);
        }
        let variable = self.variable()?;
        let known = self.variables.iter().position(|other| *other == variable);
        self.variables.extend(known.is_none().then_some(variable));
        Ok(vec![vec![known.unwrap_or(self.variables.len() - 1)]])
    }

    fn variable(&mut self) -> Parsed<Variable> {
        let name = self.name()?;
        if !self.eat('(') {
            return Ok(Variable {
                column: name,
                function: None,
            });
        }
        let column = self.name()?;
        let function = match FUNCTIONS.iter().find(|(known, _)| *known == name) {
            Some(&(_, function)) => function,
            None if name == "I" => {
                self.expect('^')?;
                let power = self.name()?;
                Function::Power(
                    power
                        .parse()
                        .map_err(|_| format!("needs a whole power, but has {power}"))?,
                )
            }
            None => {
                let known = FUNCTIONS.iter().map(|(name, _)| name).join(", ");
                return Err(format!(
                    "has the unknown function {name}; there are {known}, and powers as in I(x^2)"
                ));
            }
        };
        if self.rest.trim_start().starts_with(['+', '-', '*', '/']) {
            return Err(format!(
                "has arithmetic inside {name}(), which takes one column; make a column of it first"
            ));
        }
        self.expect(')')?;
        Ok(Variable {
            column,
            function: Some(function),
        })
    }

    fn name(&mut self) -> Parsed<String> {
        let rest = self.rest.trim_start();
        let quoted = rest.strip_prefix('`').and_then(|rest| rest.split_once('`'));
        let end = rest.find(|it: char| it.is_whitespace() || SYMBOLS.contains(it));
        let (name, after) = quoted.unwrap_or(rest.split_at(end.unwrap_or(rest.len())));
        if name.is_empty() {
            return Err(self.unexpected("the name of a column"));
        }
        self.rest = after;
        Ok(name.to_owned())
    }

    fn eat(&mut self, symbol: char) -> bool {
        let after = self.rest.trim_start().strip_prefix(symbol);
        after.map(|after| self.rest = after).is_some()
    }

    fn expect(&mut self, symbol: char) -> Parsed<()> {
        self.eat(symbol)
            .then_some(())
            .ok_or_else(|| self.unexpected(&symbol.to_string()))
    }

    fn unexpected(&self, wanted: &str) -> String {
        match self.rest.trim() {
            "" => format!("needs {wanted} at its end, {EXAMPLE}"),
            rest => format!(
                "needs {wanted} before {rest:?}, {EXAMPLE}; put a name with spaces or symbols in `backticks`"
            ),
        }
    }
}

fn crossed(first: &Products, second: &Products) -> Products {
    let union = |(a, b): (&Vec<usize>, _)| a.iter().merge(b).copied().dedup().collect();
    iproduct!(first, second).map(union).collect()
}

fn joined(all: Products) -> Parsed<Products> {
    let all = all.into_iter().unique().collect_vec();
    match all.len() {
        ..=MOST_TERMS => Ok(all),
        _ => Err(format!("has more than {MOST_TERMS} terms")),
    }
}

/// Without its margins, what an interaction stands for would depend on the reference levels.
fn terms(products: &Products, variables: &[Variable], time: &str) -> Parsed<Vec<Term>> {
    let without_time = |product: &Vec<usize>| {
        product
            .iter()
            .filter_map(|it| it.checked_sub(1))
            .collect_vec()
    };
    let term = |variables: Vec<usize>| {
        let is_curve = products
            .iter()
            .any(|it| it[0] == 0 && without_time(it) == variables);
        Term {
            variables,
            is_curve,
        }
    };
    let all = products
        .iter()
        .map(without_time)
        .filter(|it| !it.is_empty())
        .unique();
    let terms = all.sorted_by_key(Vec::len).map(term).collect_vec();
    for term in terms.iter().filter(|term| term.variables.len() > 1) {
        let has = |margin: Vec<usize>| {
            terms
                .iter()
                .any(|it| it.variables == margin && it.is_curve >= term.is_curve)
        };
        if !term
            .variables
            .iter()
            .copied()
            .combinations(term.variables.len() - 1)
            .all(has)
        {
            let names = term.variables.iter().map(|&it| variables[it].to_string());
            let names = term
                .is_curve
                .then(|| time.to_owned())
                .into_iter()
                .chain(names)
                .collect_vec();
            return Err(format!(
                "has {} without the terms that it contains; write {}",
                names.join(":"),
                names.join(" * ")
            ));
        }
    }
    Ok(terms)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms_of(text: &str) -> String {
        let formula: Formula = text.parse().unwrap();
        let name = |term: &Term| {
            let names = term
                .variables
                .iter()
                .map(|&it| &formula.variables[it])
                .join(":");
            names + if term.is_curve { "(t)" } else { "" }
        };
        formula.terms.iter().map(name).join(" ")
    }

    #[test]
    fn terms_expand_as_in_r() {
        assert_eq!(terms_of("y ~ t | id"), "");
        assert_eq!(
            terms_of("y~t*arm+log(h)+I(a^2)|site/id"),
            "arm(t) log(h) I(a^2)"
        );
        assert_eq!(
            terms_of("y ~ t * (a + b) + a:b + c * a | id"),
            "a(t) b(t) c a:b a:c"
        );
        assert_eq!(
            terms_of("`my y` ~ t * factor(a) * `b-c` | id"),
            "a(t) b-c(t) a:b-c(t)"
        );
    }

    #[test]
    fn a_fault_is_named() {
        for (text, cause) in [
            ("y ~ t * arm", "needs | at its end"),
            ("y ~ t + a:b | id", "write a * b"),
            ("y ~ t * a + b + t:a:b | id", "write t * a * b"),
            ("y ~ t + (1 | id)", "end it with the id"),
            ("y ~ t + sin(a) | id", "unknown function sin"),
            ("log(y + 1) ~ t * a | id", "arithmetic inside log()"),
            ("y ~ t + I(t^2) | id", "already bends"),
            ("y ~ t - 1 | id", "before \"- 1 | id\""),
            ("y ~ t*a*b*c*d*e*f*g | id", "more than 128 terms"),
        ] {
            let message = text.parse::<Formula>().unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
