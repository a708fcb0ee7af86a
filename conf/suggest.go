package conf

import (
	"strings"
	"unicode"
)

// maxShown is the longest text of the file that a mistake repeats.
const maxShown = 48

// showable reports whether a mistake may repeat a text: not one that is long, that
// could disturb a terminal, that has a URL's password, or that has swallowed a
// neighbouring line with a secret.
func showable(text string) bool {
	lower := strings.ToLower(text)
	return text != "" && len(text) <= maxShown &&
		!strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) || r == '@' }) &&
		(!strings.ContainsAny(text, " :=") || !strings.Contains(lower, "token") && !strings.Contains(lower, "password"))
}

// listed joins words as in "a, b or c".
func listed(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}

// nearest returns the name that a word is likely to be a slip for.
func nearest(word string, names []string) (string, bool) {
	word = strings.ReplaceAll(strings.ToLower(word), "-", "_")
	best, least := "", 1+max(1, len(word)/3)
	for _, name := range names {
		switch d := editDistance(word, name); {
		case d < least && d < len(name):
			best, least = name, d
		case d == least:
			best = "" // t7 is no nearer to t1 than to t6
		}
	}
	for _, name := range names {
		if best == "" && len(word) >= 3 && len(name) >= 3 && (strings.Contains(name, word) || strings.HasPrefix(word, name+"_")) {
			best = name
		}
	}
	return best, best != ""
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b string) int {
	earlier, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		earlier, previous, row = previous, row, earlier
		row[0] = i + 1
		for j := range len(b) {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], earlier[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
