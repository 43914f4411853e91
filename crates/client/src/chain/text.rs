//! A stranger's text, made safe to print.

/// At most `limit` characters of `text`, without any that steer a terminal, reorder a line or are invisible.
pub fn printable(text: &str, limit: usize) -> String {
    let kept: String = text.chars().filter(|character| !is_hidden(*character)).collect();
    kept.trim().chars().take(limit).collect::<String>().trim_end().to_string()
}

fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
            | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}'
            | '\u{fff0}'..='\u{fffb}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}
