//! The remedy for a misspelt name.

const MOST_NAMES_LISTED: usize = 12;

/// Names the near miss if there is one, and otherwise lists what is known.
pub fn did_you_mean<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<S> = known.into_iter().collect();
    let wrong = wrong.to_lowercase();
    let allowed_edits = (wrong.chars().count() / 3).clamp(1, 3);
    let nearest = known
        .iter()
        .map(|name| (strsim::osa_distance(&wrong, &name.as_ref().to_lowercase()), name.as_ref()))
        .filter(|&(edits, _)| edits <= allowed_edits)
        .min_by_key(|&(edits, _)| edits);
    if let Some((_, name)) = nearest {
        return format!("did you mean `{name}`?");
    }
    if known.is_empty() {
        return "none is declared; declare it first".into();
    }
    let listed: Vec<String> = known.iter().take(MOST_NAMES_LISTED).map(|name| format!("`{}`", name.as_ref())).collect();
    let more = if known.len() > listed.len() { ", …" } else { "" };
    format!("use one of {}{more}", listed.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_is_suggested_and_a_far_one_gets_the_list() {
        assert_eq!(did_you_mean("p_ni1", ["T_Room", "P_IN1"]), "did you mean `P_IN1`?");
        assert_eq!(did_you_mean("flow", ["T_Room", "P_IN1"]), "use one of `T_Room`, `P_IN1`");
    }
}
