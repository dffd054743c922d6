// The coach's messages are written for files and a terminal too. Here they are put into the page's terms.

/** @type {Record<string, string>} */
const NAMES = {
  hr_rest: "resting heart rate",
  hr_max: "maximum heart rate",
  hr_ceiling: "ceiling",
  max_met: "hardest effort",
  ftp_w: "FTP",
  weight_kg: "weight",
  weight_lb: "weight",
  medical_caution: "a yes under Health",
  high_impact: "running and jumping",
  exclude: "exercises to avoid",
  intensity: "the work",
};
const OWN_SOURCE = /(?:^|\n)(?:set-up|built\.toml|(?:[A-Z]:)?[^\n:]*[\\/][^\n:]*\.toml): /g;
const SENTENCE_WITH_A_COMMAND = /\. [^.]*`coach [^`]*`[^.]*\.?/g;

/** @param {string} text */
export function plainWords(text) {
  return text
    .replace(OWN_SOURCE, (found) => (found.startsWith("\n") ? "\n" : ""))
    .replace(SENTENCE_WITH_A_COMMAND, ".")
    .replace(/ \(ftp_w\)/g, "")
    .replace(/hr_ceiling = /g, "A ceiling of ")
    .replace(/blocks no\./g, "Block")
    .replace(/the athlete file/g, "your settings")
    .replace(/`(\w+)`/g, (_, key) => NAMES[key] ?? key.replace(/_/g, " "))
    .replace(/\b[a-z]+_[a-z]+\b/g, (key) => NAMES[key] ?? key);
}

/**
 * Names that look alike, such as Sam and SAM, are numbered from the second on.
 * @param {string[]} names
 */
export function toldApart(names) {
  const looks = names.map((name) => name.normalize("NFKC").toLowerCase().replace(/[\p{C}\p{P}\p{Z}]/gu, ""));
  return names.map((name, index) => {
    const earlier = looks.slice(0, index).filter((look) => look === looks[index]).length;
    return earlier ? `${name} (${earlier + 1})` : name;
  });
}
