//! The rules of docs/contributing.md that the compiler does not enforce.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use itertools::Itertools;

/// A crate's name, and the modules within it.
type Module = Vec<String>;
/// The tokens of each module, without comments and tests.
type Sources = BTreeMap<Module, Vec<String>>;

fn tokens(source: &str) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = code.lines().map(|line| line.split("//").next().unwrap());
    let mut tokens: Vec<String> = Vec::new();
    let mut in_word = false;
    for character in code.collect_vec().join(" ").replace("::", "→").chars() {
        let continues = std::mem::replace(
            &mut in_word,
            character.is_alphanumeric() || character == '_',
        );
        match tokens.last_mut() {
            Some(word) if continues && in_word => word.push(character),
            _ if character.is_whitespace() => {}
            _ => tokens.push(character.into()),
        }
    }
    tokens
}

fn read_modules(folder: &Path, module: &Module, sources: &mut Sources) {
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = module.clone();
        module.extend((!["lib", "mod"].contains(&name)).then(|| name.to_owned()));
        if path.is_dir() {
            read_modules(&path, &module, sources);
        } else if path.extension() == Some("rs".as_ref()) && name != "tests" {
            sources.insert(module, tokens(&fs::read_to_string(path).unwrap()));
        }
    }
}

fn workspace() -> Sources {
    let mut sources = Sources::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().into_string().unwrap();
        read_modules(&entry.path().join("src"), &vec![name], &mut sources);
    }
    sources
}

/// Expands the path or tree of paths at the start of `tokens`, and returns what follows it.
fn expand<'a>(mut tokens: &'a [String], mut path: Module, paths: &mut Vec<Module>) -> &'a [String] {
    while tokens[0] != "{" {
        match tokens[0].as_str() {
            "crate" => path.truncate(1),
            "super" => drop(path.pop()),
            "self" => {}
            name => path.push(name.to_owned()),
        }
        if tokens[1] != "→" {
            paths.push(path);
            return &tokens[if tokens[1] == "as" { 3 } else { 1 }..];
        }
        tokens = &tokens[2..];
    }
    while tokens[0] != "}" {
        tokens = match tokens[1].as_str() {
            "}" => &tokens[1..],
            _ => expand(&tokens[1..], path.clone(), paths),
        };
    }
    &tokens[1..]
}

/// Everything of its own crate that a module names.
fn named_by(module: &Module, sources: &Sources) -> Vec<Module> {
    let (mut paths, mut rest) = (Vec::new(), &sources[module][..]);
    while let [first, second, ..] = rest {
        let is_child =
            || sources.contains_key(&[&module[..], std::slice::from_ref(first)].concat());
        rest = if second == "→"
            && (["crate", "super", "self"].contains(&first.as_str()) || is_child())
        {
            expand(rest, module.clone(), &mut paths)
        } else {
            &rest[1..]
        };
    }
    paths
}

/// The modules that lead back to themselves through their siblings.
fn cycles(sources: &Sources) -> Vec<String> {
    let mut imports: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for module in sources.keys() {
        for mut path in named_by(module, sources) {
            let depth = module.iter().zip(&path).take_while(|(a, b)| a == b).count();
            if depth == module.len().min(path.len()) {
                continue;
            }
            // A name that the common parent re-exports belongs to the module that it came from.
            if !sources.contains_key(&path[..=depth]) {
                let parent = path[..depth].to_vec();
                let mut origins = named_by(&parent, sources).into_iter();
                match origins.find(|origin| {
                    origin.starts_with(&parent)
                        && origin.len() > depth + 1
                        && origin.last() == path.get(depth)
                }) {
                    Some(origin) => path = origin,
                    None => continue,
                }
            }
            if path[depth] != module[depth] {
                let imported = imports.entry(module[..=depth].to_vec()).or_default();
                imported.insert(path[..=depth].to_vec());
            }
        }
    }
    // What imports nothing that is left, or is imported by nothing that is left, is in no cycle.
    while let Some(free) = imports.keys().find(|module| {
        imports[*module]
            .iter()
            .all(|other| !imports.contains_key(other))
            || imports.values().all(|imported| !imported.contains(*module))
    }) {
        imports.remove(&free.clone());
    }
    let describe = |(module, imported): (&Module, &BTreeSet<Module>)| {
        let imported = imported.iter().filter(|other| imports.contains_key(*other));
        format!(
            "{} uses {}",
            module.join("::"),
            imported.filter_map(|other| other.last()).join(", ")
        )
    };
    imports.iter().map(describe).collect()
}

#[test]
fn no_modules_import_each_other() {
    let mut sources = workspace();
    for binding in ["python/src", "r/src/rust/src"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../bindings");
        read_modules(
            &folder.join(binding),
            &vec![binding.to_owned()],
            &mut sources,
        );
    }
    let found = cycles(&sources);
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_cycle_is_found_through_groups_folders_and_re_exports() {
    let sources = [
        ("x", "pub use a::A;"),
        ("x/a", "use crate::{b::{self, Deep as D}, c::C};"),
        ("x/b", ""),
        ("x/b/deep", "fn f(_: super::super::A) {}"),
        ("x/c", "// use crate::a::A;"),
    ];
    let source =
        |(path, text): (&str, _)| (path.split('/').map(str::to_owned).collect(), tokens(text));
    assert_eq!(
        cycles(&sources.map(source).into()),
        ["x::a uses b", "x::b uses a"]
    );
}

#[test]
fn only_the_runner_owns_the_process() {
    let forbidden = "println!|eprintln!|print!|eprint!|dbg!|io→stdout|io→stderr|process→exit|\
                     panic→set_hook|build_global(|current_exe(|env→args|env→args_os|env→set_var";
    // A build script speaks to Cargo by printing.
    for (module, tokens) in workspace()
        .iter()
        .filter(|(module, _)| !["runner", "fingerprint"].contains(&module[0].as_str()))
    {
        for call in forbidden.split('|').map(self::tokens) {
            let calls = tokens.windows(call.len()).any(|window| window == call);
            assert!(!calls, "{} has {}", module.join("::"), call.concat());
        }
    }
}

#[test]
fn messages_about_data_and_fits_hold_their_flags_as_advice() {
    for (module, tokens) in workspace() {
        // `keywords` finds the flags in the messages of earlier releases.
        if ["data", "analysis"].contains(&module[0].as_str()) && module[1..] != ["keywords"] {
            let is_flag = |window: &&[String]| window[..2] == ["-", "-"] && window[2] != "-";
            let flag = tokens.windows(3).find(is_flag).map(<[String]>::concat);
            assert_eq!(flag, None, "in {}", module.join("::"));
        }
    }
}
