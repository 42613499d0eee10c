import "./base.css";
import "./layout.css";
import "./controls.css";
import "./feedback.css";

export { Button, IconButton } from "./Button";
export { Chart, Sparkline, type Series } from "./Chart";
export { Segmented, Switch, Tabs } from "./Choice";
export { CopyText } from "./Copy";
export { Confirm, Dialog, FormDialog, ResultDialog } from "./Dialog";
export { Checkbox, EmailField, Form, NewPasswordField, SearchField, SelectField, TextArea, TextField } from "./Field";
export { useAction, useDebounced, useLoad, type Action, type Load } from "./hooks";
export { Icon, Logo } from "./Icon";
export { Badge, Card, Page, Row, Solo, type Tone } from "./Layout";
export { Empty, ErrorState, Loaded, Loading, Notice } from "./State";
export { formatTime, relativeTime, Time } from "./Time";
export { toast, toastError, Toasts } from "./Toast";
export { WindowedList } from "./WindowedList";
export { capital, count, matcher } from "./words";
