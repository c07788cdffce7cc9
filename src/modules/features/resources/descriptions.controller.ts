import { Body, Controller, Res } from '@nestjs/common';
import type { Response } from 'express';
import { z } from 'zod';
import { Gate, readableResources, type Visit } from '../../core/access/gate.js';
import { usableRights } from '../../core/access/rights.js';
import { Writer } from '../../core/writer/writer.js';
import { Endpoint } from '../../platform/http/endpoint.js';
import { Context, type RequestContext } from '../../platform/http/request-context.js';
import { sendCompressedJson } from '../../platform/http/send-json.js';
import { ActionSettings } from '../actions/define/action-settings.js';
import { describeActions } from '../actions/define/describe-actions.js';
import { actionsInForce } from '../actions/simple/in-force.js';
import { LayoutsService } from '../layouts/layouts.service.js';
import { type LayoutPreview, previewSchema } from '../layouts/model/layout-schemas.js';
import { managedUnder } from '../layouts/parts/narrowed-grants.js';
import { pageLayoutOf } from '../layouts/parts/page-layout.js';
import { describeResource } from './describe.js';
import { type ResourceDescription, resourceSchema } from './description-schemas.js';

const DESCRIBED = { access: 'user', response: z.object({ data: z.array(resourceSchema) }) } as const;

@Controller()
export class DescriptionsController {
  constructor(
    private readonly gate: Gate,
    private readonly writer: Writer,
    private readonly actions: ActionSettings,
    private readonly layouts: LayoutsService,
  ) {}

  @Endpoint({ ...DESCRIBED, method: 'GET', path: '/api/resources', summary: 'Describe the resources' })
  async describe(@Context() request: RequestContext, @Res() response: Response): Promise<void> {
    const data = await this.gate.enterWithLatestSchema(request, (visit) =>
      this.all(visit, { role: request.caller.role }),
    );
    await sendCompressedJson(response, { data });
  }

  @Endpoint({
    ...DESCRIBED,
    method: 'POST',
    path: '/api/layouts/preview',
    summary: 'Describe the resources as a role would see them, with layouts and menus that are not saved',
    body: previewSchema,
  })
  async preview(
    @Context() request: RequestContext,
    @Body() preview: LayoutPreview,
    @Res() response: Response,
  ): Promise<void> {
    const data = await this.gate.enter(request, async (visit) =>
      this.all(await this.layouts.previewed(visit, preview), preview),
    );
    await sendCompressedJson(response, { data });
  }

  private all(visit: Visit, menus: LayoutPreview): ResourceDescription[] {
    const actions = actionsInForce(visit, this.actions);
    const placeOf = this.layouts.menuOf(visit, menus);
    return readableResources(visit.context).map((resource) => {
      const described = describeResource(resource, visit.context);
      const {
        quick_filters,
        figures,
        sections,
        related: lists,
        documents,
        actions: order = [],
      } = pageLayoutOf(visit, resource);
      const isWritable = this.writer.isWritable(resource);
      const rank = ({ name }: { name: string }): number => (order.includes(name) ? order.indexOf(name) : order.length);
      return {
        ...described,
        presentation: {
          ...described.presentation,
          ...placeOf(resource),
          quick_filters,
          figures,
          sections,
          lists,
          documents,
        },
        can: usableRights(visit, resource, isWritable),
        manage: managedUnder(visit.grants.on(resource)),
        actions: isWritable ? describeActions(visit, resource, actions).sort((a, b) => rank(a) - rank(b)) : [],
      };
    });
  }
}
