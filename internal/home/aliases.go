package home

import (
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/call"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/follow"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/manage"
	"latchkey/internal/home/query"
	"latchkey/internal/home/render"
	"latchkey/internal/home/survey"
	"latchkey/internal/home/webhook"
)

// These names keep the doors compiling until each imports the parts that it uses.

type Manager struct {
	*Home
	*manage.Manager
}

type Webhooks = webhook.Inbox

func NewManager(h *Home, groups *automationgroup.Store) *Manager {
	return &Manager{h, manage.New(h.guard, h.Reader, h.Sender, groups, h.logger)}
}

func NewWebhooks(h *Home, listed *webhook.Store, viaSupervisor bool) *Webhooks {
	return webhook.NewInbox(h.guard, h.logger, listed, viaSupervisor)
}

func NewFollowers(h *Home) *Followers { return h.Followers }

type Conflict = homeerr.Conflict
type CoreError = homeerr.CoreError
type CoreStatus = homeerr.CoreStatus

var ErrBadHAToken = homeerr.ErrBadHAToken
var ErrNoResponse = homeerr.ErrNoResponse
var ErrNotFound = homeerr.ErrNotFound
var ErrNotReadOnly = homeerr.ErrNotReadOnly
var ErrResponseNeeded = homeerr.ErrResponseNeeded
var ErrTooLarge = homeerr.ErrTooLarge
var ErrUnavailable = homeerr.ErrUnavailable
var ErrUnrecorded = homeerr.ErrUnrecorded

type InvalidFields = homeerr.InvalidFields
type Missing = homeerr.Missing
type Unfinished = homeerr.Unfinished

const AllEntities = query.AllEntities

type Area = query.Area

const AreaRegistry = query.AreaRegistry

type Device = query.Device
type DeviceFilter = query.DeviceFilter

const DeviceRegistry = query.DeviceRegistry
const EntityRegistry = query.EntityRegistry
const FloorRegistry = query.FloorRegistry
const LabelRegistry = query.LabelRegistry

type Lack = query.Lack
type Listing = query.Listing
type PastState = query.PastState
type Picture = query.Picture
type RegistryKind = query.RegistryKind
type Resolving = query.Resolving
type Scene = query.Scene
type Source = query.Source
type Target = query.Target

var TargetKinds = query.TargetKinds

type Action = call.Action
type ActionField = call.ActionField
type Call = call.Call
type Performance = call.Performance
type Record = call.Record
type Relayed = call.Relayed
type Result = call.Result
type Sent = call.Sent
type Activity = feed.Activity
type Event = feed.Event

const EventAutomationTriggered = feed.EventAutomationTriggered

type EventBody = feed.EventBody
type EventFilter = feed.EventFilter

const EventHeartbeat = feed.EventHeartbeat
const EventResync = feed.EventResync
const EventStateChanged = feed.EventStateChanged

var EventTypes = feed.EventTypes

type EventWatch = feed.EventWatch
type Watch = feed.Watch
type Followers = follow.Followers
type Template = render.Template
type Count = survey.Count
type Flagged = survey.Flagged
type Place = survey.Place
type PlacedEntity = survey.PlacedEntity
type Survey = survey.Survey
type Unmet = survey.Unmet
type Automation = manage.Automation
type FilledArea = manage.FilledArea
type Group = manage.Group
type GroupChange = manage.GroupChange
type ImportOptions = manage.ImportOptions
type Imported = manage.Imported
type Moved = manage.Moved
type Moves = manage.Moves
type NewArea = manage.NewArea
type NewScene = manage.NewScene
type Outcome = manage.Outcome
type Plugin = manage.Plugin
type PluginChange = manage.PluginChange
type PluginOptions = manage.PluginOptions
type Run = manage.Run
type Skipped = manage.Skipped
type Trial = manage.Trial
type TriedCondition = manage.TriedCondition
