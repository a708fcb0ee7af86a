package mobility

import (
	"fmt"
	"slices"

	"github.com/isigw/isigw/anfisiss"
	"github.com/isigw/isigw/isi"
	"github.com/isigw/isigw/ssbridge"
	"github.com/isigw/isigw/ssbridge/subscribers"
)

const (
	// unprofiledCRV is the highest value of a visitor whose SwMI gives no range.
	unprofiledCRV = anfisiss.CRVLow
	// maxProfiles bounds those of the three services in one PDU, so that the answer fits.
	maxProfiles = 8
)

// update is a PROFILE UPDATE or an SS-PROFILE UPDATE that has to be answered.
type update struct {
	v    *Service
	from ssbridge.Remote
	// user is of the sender's network whatever the PDU says: a SwMI speaks only for its own.
	user     isi.ITSI
	invokeID uint16
	recovery bool
	ss       bool
	more     extension
	extended bool
}

func (v *Service) newUpdate(from ssbridge.Remote, ssi isi.SSI, invokeID uint16, recovery bool, proprietary isi.Opt[isi.Bits]) *update {
	u := &update{v: v, from: from, user: isi.NewITSI(from.MNI, ssi), invokeID: invokeID, recovery: recovery}
	u.more, u.extended = parseExtension(proprietary)
	return u
}

// fromOwnSwMI rejects an update unless it comes from the SwMI that it is about.
func (u *update) fromOwnSwMI(networks isi.Opt[isi.Networks]) bool {
	switch {
	case !u.from.Authentic():
		return u.reject(isi.ProfileRejectUnknownSwMI, "it came on a link that does not lead to SwMI "+u.from.MNI.String())
	case networks.Set && networks.Value.Home != u.from.MNI:
		return u.reject(isi.ProfileRejectUnknownSwMI, fmt.Sprintf("SwMI %v may not speak for a user of %v", u.from.MNI, networks.Value.Home))
	}
	return true
}

// admissible rejects a profile that this node cannot hold.
func (u *update) admissible(networks isi.Opt[isi.Networks]) bool {
	v, g := u.v, u.v.visitors[u.user]
	switch limit := v.subscribers.VisitorLimits().PerPeer; {
	case networks.Set && networks.Value.Visited != v.node.MNI():
		return u.reject(isi.ProfileRejectUnknownSwMI, "it is meant for SwMI "+networks.Value.Visited.String())
	case u.extended && u.more.kind != ranges:
		return u.reject(isi.ProfileRejectNotApplicable, "it says that he is both here and gone")
	case g != nil && g.leftFor.Set && (g.stay == u.more.stay || u.ss):
		v.node.SendTo(u.from, g.opening())
		return false
	case g == nil && u.ss:
		return u.reject(isi.ProfileRejectNotReceived, "no PROFILE UPDATE has come before it")
	case v.node.StoreFailing():
		return u.reject(isi.ProfileRejectTemporary, "the store is failing")
	case g == nil && v.peer(u.from.MNI).visitors >= limit:
		return u.reject(isi.ProfileRejectTemporary, fmt.Sprintf("SwMI %v is at its limit of visitors, %d", u.from.MNI, limit))
	}
	return true
}

func (u *update) reject(cause isi.ProfileRejectCause, why string) bool {
	u.v.note(ssbridge.NoteRefused, u.user, cause.String(), "a profile is rejected: "+why)
	pdu := &isi.MMProfileReject{InvokeID: u.invokeID, SSI: u.user.SSI(), Cause: cause, Recovery: u.recovery}
	if u.ss {
		u.v.node.SendTo(u.from, (*isi.MMSSProfileReject)(pdu))
	} else {
		u.v.node.SendTo(u.from, pdu)
	}
	return false
}

// accept answers once all is durable.
func (u *update) accept(response isi.PDU, then func()) {
	u.v.node.WhenStored(func(err error) {
		if err != nil {
			u.reject(isi.ProfileRejectTemporary, "the store is failing")
			return
		}
		u.v.node.SendTo(u.from, response)
		then()
	})
}

// echo marks an answer to a peer that knows the proprietary element.
func (u *update) echo(served subscribers.Profile) isi.Opt[isi.Bits] {
	if !u.extended {
		return isi.Opt[isi.Bits]{}
	}
	return rangesOf(u.more.stay, served)
}

// profileUpdate admits or releases a visitor (tables 57 and 58).
func (v *Service) profileUpdate(from ssbridge.Remote, pdu *isi.MMProfileUpdate) {
	u := v.newUpdate(from, pdu.SSI, pdu.InvokeID, pdu.Recovery, pdu.Proprietary)
	response := &isi.MMProfileUpdateResponse{InvokeID: pdu.InvokeID, SSI: pdu.SSI, Group: pdu.Group, Recovery: pdu.Recovery}
	switch {
	case !u.fromOwnSwMI(pdu.Networks):
		return
	case u.extended && u.more.kind == departure && u.more.to != v.node.MNI():
		v.release(u.user, u.more)
		response.Proprietary = u.echo(subscribers.Profile{})
		u.accept(response, func() {})
		return
	case !u.admissible(pdu.Networks):
		return
	}
	g, known := v.visitors[u.user]
	if !known {
		g = v.addVisitor(u.user)
	}
	original, incomplete := u.basicProfile(pdu, g.original)
	if arrives := !known || g.leftFor.Set || g.stay != u.more.stay; arrives || g.original != original {
		if arrives {
			v.note(ssbridge.NoteService, u.user, string(EventVisitor), "from SwMI "+from.MNI.String())
		}
		g.original, g.stay, g.leftFor, g.toldIn = original, u.more.stay, isi.Opt[isi.MNI]{}, 0
		g.finish(idle)
		g.save()
	}
	response.Services, response.Proprietary = v.temporaryBasicProfile(from.MNI, pdu.Services), u.echo(g.served())
	u.accept(response, func() {
		if incomplete && v.visitors[u.user] == g && g.phase == idle { // he is told with the rest, or if that stays away
			v.node.Start(&g.timer, answerTime, ssbridge.ExpireFunc(func() { g.tell() }))
		} else {
			g.tell()
		}
	})
}

// basicProfile returns what a PROFILE UPDATE gives. A service whose SS-profile
// is yet to come stays as it was held, so that an update interrupts nothing.
func (u *update) basicProfile(pdu *isi.MMProfileUpdate, held subscribers.Profile) (p subscribers.Profile, incomplete bool) {
	given := subscribers.Profile{CRT: upTo(unprofiledCRV), CCBS: true, IC: true}
	if u.extended {
		given.CRT = u.more.crt
	}
	p.Group = pdu.Group
	for _, info := range pdu.Services {
		// Clause 5.6.12.1.7 lets a SwMI send no SS-profile for CCBS.
		awaited := info.Status == isi.SSWithProfile && !u.extended && (info.Service == anfisiss.CRT || info.Service == anfisiss.IC)
		if awaited {
			p, incomplete = taking(p, info.Service, held), true
		} else if info.Status == isi.SSWithProfile || info.Status == isi.SSWithoutProfile {
			p = taking(p, info.Service, given)
		}
	}
	return p, incomplete
}

// temporaryBasicProfile answers for each service, if any that is asked for is not supported.
func (v *Service) temporaryBasicProfile(mni isi.MNI, asked []isi.SSInformation) (answers isi.Opt[[]isi.SSInformationResponse]) {
	for _, info := range asked {
		answer := isi.SSInformationResponse{Service: info.Service}
		if wanted := info.Status == isi.SSWithProfile || info.Status == isi.SSWithoutProfile; wanted && v.supports(mni, info.Service) {
			answer.Status = isi.SSResponseSupported
		} else if wanted {
			answers.Set = true
		}
		answers.Value = append(answers.Value, answer)
	}
	if !answers.Set {
		answers.Value = nil
	}
	return answers
}

// ssProfileUpdate completes a visitor's profile (tables 59 and 60).
func (v *Service) ssProfileUpdate(from ssbridge.Remote, pdu *isi.MMSSProfileUpdate) {
	u := v.newUpdate(from, pdu.SSI, pdu.InvokeID, pdu.Recovery, pdu.Proprietary)
	if u.ss = true; !u.fromOwnSwMI(pdu.Networks) || !u.admissible(pdu.Networks) {
		return
	}
	g := v.visitors[u.user]
	original := u.ssProfiles(pdu.Profiles, g.original)
	served := v.redefine(original, from.MNI)
	response := &isi.MMSSProfileUpdateResponse{InvokeID: pdu.InvokeID, SSI: pdu.SSI, Group: pdu.Group, Recovery: pdu.Recovery, Proprietary: u.echo(served)}
	for _, profile := range pdu.Profiles {
		if v.supports(from.MNI, profile.Service) {
			response.Profiles = append(response.Profiles, temporaryProfile(profile, served))
		} else if !slices.Contains(response.NotSupported, profile.Service) {
			response.NotSupported = append(response.NotSupported, profile.Service)
		}
	}
	if len(response.Profiles) > maxProfiles {
		u.reject(isi.ProfileRejectNotApplicable, fmt.Sprintf("it has more than %d profiles of three services", maxProfiles))
		return
	}
	if g.original != original {
		g.original = original
		g.save()
	}
	u.accept(response, func() { g.tell() })
}

// ssProfiles returns a profile as SS-migration profiles leave it. A subscriber has
// one range for both directions, so of two the lower counts.
func (u *update) ssProfiles(profiles []isi.SSProfile, p subscribers.Profile) subscribers.Profile {
	limit := anfisiss.CRVTotal
	for _, profile := range profiles {
		said, ok := readProfile(profile)
		if !ok {
			continue
		}
		if profile.Service == anfisiss.CRT {
			limit = min(limit, said.highest)
		}
		given := subscribers.Profile{CRT: upTo(limit), CCBS: said.provided, IC: said.provided}
		if u.extended {
			given.CRT = u.more.crt
		}
		p = taking(p, profile.Service, capped(given, limit))
	}
	return p
}

// readProfile takes a profile without contents as a service without a range.
func readProfile(profile isi.SSProfile) (contents, bool) {
	switch {
	case profile.Status != isi.ProfileReplace && profile.Status != isi.ProfileUpdate:
		return contents{}, false
	case !profile.Contents.Set:
		return contents{provided: true, highest: unprofiledCRV, forward: true}, true
	}
	return readContents(profile.Service, profile.Contents.Value)
}

// temporaryProfile says what has been made of an original profile (tables 16 and 17).
func temporaryProfile(original isi.SSProfile, served subscribers.Profile) isi.SSProfileResponse {
	answer := isi.SSProfileResponse{Service: original.Service}
	switch said, ok := readProfile(original); {
	case !ok:
		answer.Status = isi.ProfileFailed
	case original.Service == anfisiss.CRT && (said.highest != highest(served) || !original.Contents.Set):
		answer.Status, answer.Contents = isi.ProfileRedefinedSent, contentsOf(served, original.Service, said.forward)
	}
	return answer
}
