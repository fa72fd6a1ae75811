import type { Kind } from '../kind';
import { aws } from './aws';
import { azure } from './azure';
import { digitalocean } from './digitalocean';
import { gcloud } from './gcloud';
import { hetzner } from './hetzner';
import { incus } from './incus';
import { linode } from './linode';
import { multipass } from './multipass';
import { kindOf } from './provider';
import { proxmox } from './proxmox';
import { scaleway } from './scaleway';
import { tailscale } from './tailscale';
import { vultr } from './vultr';

export const CLOUD_KINDS: readonly Kind[] = [
  aws,
  gcloud,
  azure,
  hetzner,
  digitalocean,
  tailscale,
  linode,
  vultr,
  scaleway,
  incus,
  multipass,
  proxmox,
].map(kindOf);
