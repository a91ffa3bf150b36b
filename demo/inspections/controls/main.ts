/** Everything around the app. The app imports none of it. */
import { showNetworkSwitch } from '../../controls/network-switch.js';
import { showColleague } from './colleague.js';

/** Like many apps, this one refetches when its window gets the focus. */
const refreshApp = () => void dispatchEvent(new Event('focus'));

showNetworkSwitch(refreshApp);
showColleague(refreshApp);
