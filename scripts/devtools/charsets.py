"""The characters of the server's encodings, for the scripts that make frozen tables of them."""
import sys
import textwrap
import unicodedata

from devtools.cluster import throwaway_cluster

UNICODE_VERSION = "14.0.0"
WITHOUT_CHARACTERS = ["SQL_ASCII", "MULE_INTERNAL"]
SINGLE_BYTE = [*(f"LATIN{n}" for n in range(1, 11)), *(f"ISO_8859_{n}" for n in range(5, 9)), "KOI8R", "KOI8U",
               "WIN866", "WIN874", *(f"WIN{n}" for n in range(1250, 1259))]
EUC_PREFIXES = {"EUC_JP": [0, 0x8F], "EUC_JIS_2004": [0, 0x8F], "EUC_KR": [0], "EUC_CN": [0], "EUC_TW": [0, 0x8EA1]}

DECODE = """
CREATE FUNCTION decoded(code bigint, charset name) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  RETURN convert_from(decode(to_hex(code), 'hex'), charset);
EXCEPTION WHEN untranslatable_character OR character_not_in_repertoire THEN
  RETURN NULL;
END $$"""


def codes(charset: str) -> list[int]:
    if charset in SINGLE_BYTE:
        return list(range(0x80, 0x100))
    trail = range(0xA1, 0xFF)
    return [prefix << 16 | row << 8 | cell for prefix in EUC_PREFIXES[charset] for row in (0x8E, *trail)
            for cell in trail]


def characters_by_charset() -> dict[str, dict[int, str]]:
    """The characters beyond ASCII that the server converts to one Unicode character, by their codes."""
    if unicodedata.unidata_version != UNICODE_VERSION:
        sys.exit(f"this Python has Unicode {unicodedata.unidata_version}; 3.11 has {UNICODE_VERSION}")
    found = {"UTF8": {code: chr(code) for code in range(0x80, sys.maxunicode + 1)}}
    with throwaway_cluster(install=lambda stage: None) as cluster:
        cursor = cluster.connect().cursor()
        cursor.execute(DECODE)
        for charset in [*SINGLE_BYTE, *EUC_PREFIXES]:
            cursor.execute("SELECT code, decoded(code, %s) FROM unnest(%s::bigint[]) AS code",
                           (charset, codes(charset)))
            found[charset] = {code: text for code, text in cursor.fetchall() if text and len(text) == 1}
    return found


def wrapped(items: list[str]) -> str:
    return textwrap.fill(" ".join(items), 110, initial_indent="  ", subsequent_indent="  ")
