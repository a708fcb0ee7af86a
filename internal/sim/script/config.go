package script

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"

	"github.com/isigw/isigw/conf"
	"github.com/isigw/isigw/ssbridge/standard"
)

//go:embed gateways.yaml
var gatewaysYAML []byte

// settings is a configuration as YAML gives it, but with its links by name.
type settings = map[string]any

// Config returns the configuration that "start name changes" gives a gateway.
func Config(name, changes string) (standard.Config, error) {
	s, err := defaultSettings(name)
	if err != nil {
		return standard.Config{}, err
	}
	return configure(s, changes)
}

func defaultSettings(name string) (settings, error) {
	var all map[string]settings
	if err := yaml.Unmarshal(gatewaysYAML, &all); err != nil || all[name] == nil {
		return settings{}, err
	}
	return all[name], nil
}

// configure lays changes over s, and reads the result as the daemon would.
func configure(s settings, changes string) (standard.Config, error) {
	var over settings
	if err := yaml.Unmarshal([]byte(changes), &over); err != nil {
		return standard.Config{}, err
	}
	merge(s, over)
	file, links := maps.Clone(s), []settings{}
	byName, _ := s["links"].(settings)
	for i, name := range slices.Sorted(maps.Keys(byName)) {
		link := settings{"name": name, "connect": fmt.Sprint("sctp://127.0.0.1:", 1000+i)}
		given, _ := byName[name].(settings)
		maps.Copy(link, given)
		links = append(links, link)
	}
	file["links"] = links
	text, err := json.Marshal(file)
	if err != nil {
		return standard.Config{}, err
	}
	config, err := conf.Parse("gateway.yaml", text)
	if err != nil {
		return standard.Config{}, err
	}
	return config.Core(), nil
}

func merge(into, over settings) {
	for key, value := range over {
		key, appends := strings.CutSuffix(key, "+")
		inner, isMapping := value.(settings)
		old, wasMapping := into[key].(settings)
		switch {
		case value == nil:
			delete(into, key)
		case appends:
			list, _ := into[key].([]any)
			more, _ := value.([]any)
			into[key] = append(list, more...)
		case isMapping && wasMapping:
			merge(old, inner)
		default:
			into[key] = value
		}
	}
}
