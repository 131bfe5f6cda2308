//! The entities in GML's strings, as in `K&ouml;ln` or `K&#246;ln`.

/// The names of the characters of ISO 8859-1, from U+00A0 on.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr \
    deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest \
    Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml \
    ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig \
    agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml \
    eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml";

fn character(name: &str) -> Option<char> {
    let code = match (name, name.strip_prefix('#')) {
        ("amp", _) => return Some('&'),
        ("quot", _) => return Some('"'),
        ("apos", _) => return Some('\''),
        ("lt", _) => return Some('<'),
        ("gt", _) => return Some('>'),
        (_, Some(digits)) => match digits.strip_prefix(['x', 'X']) {
            Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
            None => digits.parse().ok()?,
        },
        (_, None) => LATIN_1.split(' ').zip(0xa0..).find(|(known, _)| *known == name)?.1,
    };
    char::from_u32(code)
}

/// An entity that is not known stays as it is written, and `unknown` is told of it.
pub(super) fn unescaped(text: &str, mut unknown: impl FnMut(&str)) -> String {
    let mut pieces = text.trim().split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let entity = piece.split_once(';').filter(|(name, _)| !name.is_empty() && !name.contains(' '));
        match entity.map(|(name, rest)| (name, character(name), rest)) {
            Some((_, Some(character), rest)) => plain.extend([character].into_iter().chain(rest.chars())),
            other => {
                other.into_iter().for_each(|(name, ..)| unknown(name));
                plain.extend(["&", piece]);
            }
        }
    }
    plain
}
